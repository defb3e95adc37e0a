#include "pg/scan/reach.h"

/* An event that late rows undo may begin this many steps before them. */
#define STEPS_BEFORE_A_CHANGE 8

static Reach reach_of_unknown(const ScanJob *scan, const Overview *overview, const ScanRun *last)
{
    Timestamp logged = overview->log_watermark;

    if (scan->follows_the_log)
        return (Reach){logged, NO_SPAN, logged, last->newest_row, last->newest_row, DT_NOBEGIN};

    /* It may be new, or have lost its row. Either way it lacks some flags, and keeps those it has.
     */
    return (Reach){logged,
                   NO_SPAN,
                   overview->cleaned,
                   overview->forgotten,
                   last->newest_row,
                   overview->forgotten};
}

/* Learning sees a trouble whole, also if it began among rows that seemed ordinary at the time. */
static Timestamp before_open_troubles(Timestamp watermark, const Verdicts *verdicts)
{
    Timestamp earliest = time_before(watermark, MOST_TROUBLE_ROWS * verdicts->step);

    for (int k = 0; k < verdicts->n_incidents; k++) {
        const Incident *incident = &verdicts->incidents[k];

        if (incident->kind <= EVENT_SHIFT && incident->last.time > watermark &&
            incident->first.time > earliest)
            watermark = Min(watermark, incident->first.time - 1);
    }
    return watermark;
}

Reach reach_of(const ScanJob *scan, const Overview *overview, const ScanRun *last,
               const Standing *before, const Verdicts *verdicts, const Review *review)
{
    Timestamp watermark = before->judged_until;
    TimeSpan changed = review ? review->changed : NO_SPAN;

    if (TIMESTAMP_IS_NOBEGIN(watermark))
        return reach_of_unknown(scan, overview, last);
    if (review && scan->revise < 0)
        watermark = before_open_troubles(watermark, verdicts);
    /* The flags of rows that retention has dropped stay. */
    if (review && review->first_row > watermark)
        watermark = Min(review->first_row - 1, before->newest_row);
    if (verdicts->n_rows == 0)
        watermark = Max(watermark, before->newest_row);
    if (changed.first <= changed.last)
        changed = (TimeSpan){time_before(changed.first, STEPS_BEFORE_A_CHANGE * verdicts->step),
                             Min(changed.last, scan->until)};
    if (review && changed.first <= changed.last)
        changed.first = Max(changed.first, review->first_row);
    return (Reach){watermark,          changed,
                   watermark,          DT_NOBEGIN,
                   before->newest_row, before->notes[NOTE_SILENCE_TOLD]};
}
