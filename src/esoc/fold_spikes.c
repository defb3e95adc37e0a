/* Sudden steps that recur, as a scheduled job's do, on time or nearly so. */
#include "esoc/fold.h"

#include <math.h>

#include "core/numbers.h"
#include "core/order.h"

/* In 90th percentiles of the steps. */
#define SMALLEST_SPIKE 2.5
/* How many bins early or late a job may be. */
#define LATITUDE 2
/* Of the spikes, those that must come again: in their own bin, or within the latitude. */
#define LEAST_SHARE_ON_TIME 0.3
#define LEAST_SHARE_NEARBY 0.6
#define FEWEST_NEARBY 6
#define TIMES_CHANCE 5
/* A restless bin has spikes near it in this many periods, which chance does in few folds. */
#define FEWEST_PERIODS 3
#define LEAST_SHARE_OF_PERIODS 0.2
#define MOST_CHANCE 0.1
/* In bins to either side. */
#define LEVEL_REACH 12
/* The deviations of scatter that a bin's recurring departure counts as. */
#define DEPARTURE_IN_DEVIATIONS 3

typedef struct Steps {
    const double *cells;
    double centre;
    double limit;
} Steps;

static Steps steps_of(Host *host, const Fold *fold, double resolution)
{
    Steps steps = {.cells = fold->cells};

    steps.limit = SMALLEST_SPIKE * greater(fold_spread(host, fold, 1, &steps.centre), resolution);
    return steps;
}

/* 1 or -1 if the step into this cell is a spike up or down, and otherwise 0. */
static inline int spike_at(const Steps *steps, int at)
{
    double step = steps->cells[at] - steps->cells[at - 1] - steps->centre;

    return (step > steps->limit) - (step < -steps->limit);
}

typedef struct Matches {
    int on_time; /* less those that point the other way */
    int nearby;
} Matches;

static void match(const Steps *steps, int spike, int at, Matches *matches)
{
    bool nearby = false;

    for (int k = greater_int(at - LATITUDE, 1); k <= at + LATITUDE; k++)
        nearby |= spike_at(steps, k) == spike;
    matches->on_time += spike * spike_at(steps, at);
    matches->nearby += nearby;
}

bool fold_spikes_repeat(Host *host, const Fold *fold, Evidence evidence)
{
    Steps steps = steps_of(host, fold, evidence.resolution);
    int n_bins = fold->n_bins;
    int n_pairs = 0;
    double n_spikes = 0;
    Matches found = {0};
    /* What a known season's job leaves behind when it is early or late would match in any case. */
    Matches anyway = {0};

    for (int at = n_bins + 1; at < fold->n_periods * n_bins; at++) {
        const double *cell = fold->cells + at;

        host_step(host, at);
        if (isnan(cell[0] + cell[-1] + cell[-n_bins] + cell[-n_bins - 1]))
            continue;

        int spike = spike_at(&steps, at);

        n_pairs++;
        n_spikes += ((spike != 0) + (spike_at(&steps, at - n_bins) != 0)) / 2.0;
        if (spike != 0)
            match(&steps, spike, at - n_bins, &found);
        if (spike != 0 && evidence.known_bins > LATITUDE && evidence.known_bins < n_bins)
            match(&steps, spike, at - evidence.known_bins, &anyway);
    }
    /* Weekends have no weekdays beside them to show how much that is. */
    if (evidence.known_bins == n_bins)
        anyway = (Matches){(int)(n_spikes / 2), found.nearby};

    double by_chance = TIMES_CHANCE * square(n_spikes) / (2.0 * n_pairs);

    return (found.on_time >= 2 && found.on_time > by_chance &&
            found.on_time - greater_int(anyway.on_time, 0) > LEAST_SHARE_ON_TIME * n_spikes) ||
           (found.nearby >= FEWEST_NEARBY && found.nearby > (2 * LATITUDE + 1) * by_chance &&
            found.nearby - anyway.nearby > LEAST_SHARE_NEARBY * n_spikes);
}

/* Fills counts[n_bins] with the periods that have a spike near each bin, and returns their mean. */
static double count_spikes(Host *host, const Fold *fold, double resolution, double *counts)
{
    Steps steps = steps_of(host, fold, resolution);
    int total = 0;

    for (int bin = 0; bin < fold->n_bins; bin++)
        counts[bin] = 0;
    for (int at = 1, next = 0; at < fold->n_periods * fold->n_bins; at++) {
        host_step(host, at);
        if (spike_at(&steps, at) == 0)
            continue;
        for (next = greater_int(next, at - LATITUDE - 1); next <= at + LATITUDE; next++, total++)
            counts[next % fold->n_bins]++;
    }
    return (double)total / fold->n_bins;
}

/* How far a cell is from the level around it, or NaN. */
static double departure_at(Host *host, const Fold *fold, int at)
{
    int end = lesser_int(at + LEVEL_REACH + 1, fold->n_periods * fold->n_bins);
    double around[2 * LEVEL_REACH + 1];
    int count = 0;

    for (int k = greater_int(at - LEVEL_REACH, 0); k < end; k++) {
        around[count] = fold->cells[k];
        count += !isnan(around[count]);
    }
    return count ? fabs(fold->cells[at] - select_median(host, around, count)) : NAN;
}

/* The second largest, or the 90th percentile: what happened only once stays an outlier. */
static double recurring_departure(Host *host, const Fold *fold, int bin, double *departures)
{
    int count = 0;

    for (int period = 0; period < fold->n_periods; period++) {
        departures[count] = departure_at(host, fold, period * fold->n_bins + bin);
        count += !isnan(departures[count]);
    }
    return count < 2 ? 0 : select_rank(host, departures, count, count - greater_int(2, count / 10));
}

/* Chernoff's bound on the chance of that many in n tries, where `mean` is to be expected. */
static double chance_of(double count, int n, double mean)
{
    double others = count < n ? (n - count) * log((n - mean) / (n - count)) : 0;

    return count > mean ? exp(count * log(mean / count) + others) : 1;
}

void fold_restlessness(Host *host, const Fold *fold, double resolution, Profile profile)
{
    double *counts = profile.shape;
    double mean = count_spikes(host, fold, resolution, counts);
    int needed = (int)ceil(greater(FEWEST_PERIODS, LEAST_SHARE_OF_PERIODS * fold->n_periods));

    while (needed <= fold->n_periods &&
           !(fold->n_bins * chance_of(needed, fold->n_periods, mean) < MOST_CHANCE))
        needed++;
    for (int bin = 0; bin < fold->n_bins; bin++) {
        profile.scatter[bin] =
            counts[bin] < needed
                ? 0
                : recurring_departure(host, fold, bin, profile.scratch) / DEPARTURE_IN_DEVIATIONS;
        host_step(host, bin);
    }
}
