/* Which of a series' verdicts count. The rest are final, or were announced and may have been
 * cleaned up. */
#ifndef MIQPTW_PG_SCAN_REACH_H
#define MIQPTW_PG_SCAN_REACH_H

#include "pg/scan/overview.h"
#include "pg/scan/standing.h"

typedef struct Reach {
    Timestamp revises_after;
    TimeSpan changed;     /* earlier rows that are revised too, since they are not what they were */
    Timestamp adds_after; /* no later than that; in between, flags are only added */
    Timestamp announces_after; /* events that began up to here are old news */
    Timestamp seen_until;      /* by the run before, which left events open there */
    Timestamp silence_told;    /* no silence that began up to here is added again */
} Reach;

/* `review` is NULL unless the series has just been learnt. */
Reach reach_of(const ScanJob *scan, const Overview *overview, const ScanRun *last,
               const Standing *before, const Verdicts *verdicts, const Review *review);

static inline bool reach_has_changed(const Reach *reach, Timestamp first, Timestamp last)
{
    return last >= reach->changed.first && first <= reach->changed.last;
}

#endif
