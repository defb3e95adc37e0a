/* The rows are folded over a day and over a week. A closure is a hole that remains in the fold. */
#include "estimate/time/closures.h"

#include <math.h>

#include "core/numbers.h"

#define WEEKS_READ 26
/* In usual steps. Monday, Wednesday and Friday leave a hole of one and a half. */
#define SHORTEST_HOLE 1.25
#define MOST_CHANCE 0.1

/* The earliest and latest phase of the rows in one bin of the fold; -1 if it has none. */
typedef struct Bin {
    int64_t first;
    int64_t last;
} Bin;

typedef struct Recent {
    const int64_t *times;
    int n;
    const Zone *zone;
    double step;
} Recent;

static Bin *fold(Host *host, const Recent *recent, int64_t period, int64_t width, int n_bins)
{
    Bin *bins = HOST_NEW(host, Bin, n_bins);
    Clock clock = clock_of(recent->zone);

    for (int k = 0; k < n_bins; k++)
        bins[k] = (Bin){-1, -1};
    for (int t = 0; t < recent->n; t++) {
        int64_t phase = floor_mod(clock_local(&clock, recent->times[t]), period);
        Bin *bin = &bins[phase / width];

        bin->first = bin->first < 0 || phase < bin->first ? phase : bin->first;
        bin->last = phase > bin->last ? phase : bin->last;
        host_step(host, t);
    }
    return bins;
}

/* How often the series went through the whole of a hole. */
static int64_t passes_through(const Recent *recent, Closure hole)
{
    int64_t first = zone_local(recent->zone, recent->times[0]) - hole.start;
    int64_t last = zone_local(recent->zone, recent->times[recent->n - 1]) - hole.start;

    return floor_div(last - hole.length, hole.period) - floor_div(first - 1, hole.period);
}

/* Saturday and Sunday are the week's first days, and need not recur to be believed. */
static bool is_a_weekend(Closure hole)
{
    return hole.start > 6 * DAY_MICROSECONDS - 1 &&
           hole.start + hole.length >= 9 * DAY_MICROSECONDS &&
           hole.start + hole.length < 10 * DAY_MICROSECONDS;
}

static void add_holes(Host *host, const Recent *recent, int64_t period, Closures *holes)
{
    int64_t width = (int64_t)greater(recent->step, MINUTE_MICROSECONDS);
    int n_bins = (int)((period - 1) / width + 1);
    Bin *bins = fold(host, recent, period, width, n_bins);
    int64_t previous = 0;

    for (int k = 0; k < n_bins; k++)
        previous = bins[k].last >= 0 ? bins[k].last - period : previous;
    for (int k = 0; k < n_bins && holes->count < MAX_CLOSURES; k++) {
        if (bins[k].first < 0)
            continue;

        Closure hole = {period, floor_mod(previous, period), bins[k].first - previous};

        if (hole.length > SHORTEST_HOLE * recent->step &&
            passes_through(recent, hole) >= 2 - is_a_weekend(hole))
            holes->list[holes->count++] = hole;
        previous = bins[k].last;
    }
    host_free(host, bins);
}

/* The share of steps that skip a row outside the holes. */
static double share_of_other_gaps(Host *host, const Recent *recent, const Closures *holes)
{
    Clock clock = clock_of(recent->zone);
    int n_gaps = 0;

    for (int t = 1; t < recent->n; t++) {
        double step = time_between(recent->times[t - 1], recent->times[t]);

        host_step(host, t);
        if (step > (1 + STEP_JITTER) * recent->step) {
            int64_t middle = clock_local(&clock, recent->times[t] - (int64_t)(step / 2));

            n_gaps += closures_next_open(holes, middle) == middle;
            host_work(host, holes->count);
        }
    }
    return (double)n_gaps / recent->n;
}

Closures closures_find(Host *host, const Timeline *timeline, const Zone *zone)
{
    int first = timeline->n - 1;
    Closures holes = {0};
    Closures closures = {0};

    while (first > 0 && time_between(timeline->times[first - 1], timeline->times[timeline->n - 1]) <
                            WEEKS_READ * WEEK_MICROSECONDS)
        host_step(host, --first);

    Recent recent = {timeline->times + first, timeline->n - first, zone, timeline->median_step};

    if (recent.step < DAY_MICROSECONDS)
        add_holes(host, &recent, (int64_t)DAY_MICROSECONDS, &holes);
    if (recent.step < WEEK_MICROSECONDS)
        add_holes(host, &recent, (int64_t)WEEK_MICROSECONDS, &holes);

    /* Rows at random times leave holes too. This is at least the chance that a step has no row. */
    double skip_chance = sqrt(share_of_other_gaps(host, &recent, &holes));

    for (int k = 0; k < holes.count; k++) {
        Closure hole = holes.list[k];
        double n_skipped = passes_through(&recent, hole) * (hole.length / recent.step - 1);

        if (hole.period / recent.step * pow(skip_chance, n_skipped) < MOST_CHANCE)
            closures.list[closures.count++] = hole;
    }
    return closures;
}

int64_t closures_next_open(const Closures *closures, int64_t local)
{
    /* Each closure ends at the phase of a real row, which lies in no other. */
    int64_t open = local;

    for (int k = 0; k < closures->count; k++) {
        const Closure *closure = &closures->list[k];
        int64_t into = floor_mod(local - closure->start, closure->period);

        if (into > 0 && local + (closure->length - into) > open)
            open = local + (closure->length - into);
    }
    return open;
}
