#include "estimate/seasons/peers.h"

#include <math.h>

#include "core/order.h"

/* In upper quartiles of the peers' distances from their median: seven normal deviations. */
#define ORDINARY 6
/* A job that stays away in more than this share of the periods is not missed. */
#define MOST_ABSENT 0.2
/* This share of the peers must have a peak within this factor of their median. */
#define MAJORITY 0.6
#define ALIKE 2

typedef struct Range {
    double median;
    double reach; /* of what is ordinary, to either side */
} Range;

/* It spoils values[count]. */
static Range range_of(Host *host, double *values, int count)
{
    double median = select_median(host, values, count);

    for (int k = 0; k < count; k++)
        values[k] = fabs(values[k] - median);

    double reach = ORDINARY * select_rank(host, values, count, 3 * (count - 1) / 4);

    return (Range){median, reach};
}

/* A job that often stays away on this kind of day is not missed. */
static double least_peak(const Peers *peers, bool at_weekend, double least)
{
    int count = 0;
    int n_missed = 0;

    for (int k = 0; k < peers->count; k++) {
        count += peers->list[k]->at_weekend == at_weekend;
        n_missed += peers->list[k]->at_weekend == at_weekend && peak_of(peers->list[k]) < least;
    }
    return count >= FEWEST_RECURRENCES && n_missed <= MOST_ABSENT * count ? least : 0;
}

/* The bins in which all of these ran, less as many as their starts and ends vary. */
static Window certain_bins(const Peers *peers)
{
    int starts[2] = {INT32_MAX, 0};
    int ends[2] = {INT32_MAX, 0};

    for (int k = 0; k < peers->count; k++) {
        Window active = peers->list[k]->active;

        if (peers->list[k]->n_active < active.n_bins)
            return (Window){0, 0};
        starts[0] = lesser_int(starts[0], active.first);
        starts[1] = greater_int(starts[1], active.first);
        ends[0] = lesser_int(ends[0], active.first + active.n_bins);
        ends[1] = greater_int(ends[1], active.first + active.n_bins);
    }

    int first = 2 * starts[1] - starts[0];
    int end = 2 * ends[0] - ends[1];

    return first < end ? (Window){first, end - first} : (Window){0, 0};
}

/* The peers with a peak of about the usual size, if they are most, and it is clear of the noise. */
static Peers alike_among(Host *host, const Peers *peers, double noise)
{
    double peaks[PEERS];
    Peers alike = {0};

    for (int k = 0; k < peers->count; k++)
        peaks[k] = peak_of(peers->list[k]);

    double usual = peers->count > 0 ? select_median(host, peaks, peers->count) : 0;

    for (int k = 0; usual > ALIKE * noise && k < peers->count; k++)
        if (peak_of(peers->list[k]) > usual / ALIKE && peak_of(peers->list[k]) < usual * ALIKE)
            alike.list[alike.count++] = peers->list[k];
    return alike.count >= greater(FEWEST_RECURRENCES, MAJORITY * peers->count) ? alike : (Peers){0};
}

PeriodicJob job_of(Host *host, const Peers *peers, const PeriodicJob *found)
{
    Peers alike = alike_among(host, peers, found->noise);
    int count = alike.count;
    double peaks[PEERS], highs[PEERS], lows[PEERS], steps[PEERS], firsts[PEERS], lengths[PEERS];

    if (count == 0)
        return *found;
    for (int k = 0; k < count; k++) {
        peaks[k] = peak_of(alike.list[k]);
        highs[k] = alike.list[k]->highest;
        lows[k] = -alike.list[k]->lowest;
        steps[k] = alike.list[k]->step;
        firsts[k] = alike.list[k]->active.first;
        lengths[k] = alike.list[k]->active.n_bins;
    }

    Range peak = range_of(host, peaks, count);
    Range high = range_of(host, highs, count);
    Range low = range_of(host, lows, count);
    Range step = range_of(host, steps, count);
    double largest_step = fabs(step.median) + step.reach;
    double least = clamp(peak.median - peak.reach, JOB_TRACE * peak.median, peak.median / ALIKE);
    int first = (int)select_median(host, firsts, count);
    int length = (int)select_median(host, lengths, count);

    return (PeriodicJob){
        .window = found->window,
        .noise = found->noise,
        .lowest = -low.median - low.reach,
        .highest = high.median + high.reach,
        /* Steps that the noise could make are left to the level. */
        .largest_step = 2 * largest_step > ORDINARY * found->noise ? largest_step : 0,
        .peak = copysign(peak.median, high.median - low.median),
        .least_peak = {least_peak(peers, false, least), least_peak(peers, true, least)},
        .usual = {first, lesser_int(length, found->window.n_bins - first)},
        .certain = certain_bins(&alike),
    };
}
