/*
 * A cumulative sum goes round the period, gaining for each edge and paying for each bin. A cluster
 * runs from where it leaves zero to its last peak, and is kept if it is no chance.
 */
#include "estimate/seasons/windows.h"

#include <math.h>

#include "core/numbers.h"
#include "core/order.h"
#include "estimate/time/calendar.h"

/* A window takes one of this many parts of a period at most, and has edges in one of as many. */
#define PARTS 4
/* The sum is capped at this many edges, so that a gap which costs as much parts two clusters. */
#define MOST_CREDIT 4
/* In deviations of a count. */
#define BEYOND_CHANCE 4
/* The share of series with scattered spikes in which chance may line up a window. */
#define FALSE_WINDOWS 2e-4

/* Edges per bin in the median part of the period. */
static double background_of(Host *host, const int *counts, int n_bins)
{
    double parts[2 * PARTS] = {0};
    int n_parts = lesser_int(n_bins, 2 * PARTS);

    for (int64_t part = 0, bin = 0; part < n_parts; part++) {
        for (int64_t end = (part + 1) * n_bins / n_parts; bin < end; bin++) {
            parts[part] += counts[bin];
            host_step(host, bin);
        }
    }
    return select_median(host, parts, n_parts) * n_parts / n_bins;
}

static int periods_with_edges(Host *host, const int64_t *edges, int count, int n_bins, int first,
                              int last)
{
    int64_t latest = INT64_MIN;
    int n_found = 0;

    for (int k = 0; k < count; k++) {
        int64_t period = floor_div(edges[k] - first, n_bins);

        if (period != latest && edges[k] - period * n_bins <= last) {
            latest = period;
            n_found++;
        }
        host_work(host, 4);
    }
    return n_found;
}

/* A bin in no cluster, at which to begin: where the sum, without its limits, is least. */
static int quiet_bin(Host *host, const int *counts, int n_bins, double mean)
{
    double sum = 0;
    double least = 0;
    int quiet = 0;

    for (int bin = 0; bin < n_bins; bin++) {
        sum += counts[bin] - mean;
        quiet = sum < least ? bin : quiet;
        least = lesser(sum, least);
        host_step(host, bin);
    }
    return quiet;
}

/*
 * How many such windows there would be, anywhere in the period, if all the occasions fell at
 * random. Most occasions have two edges.
 */
static double windows_by_chance(int n_hit, int n_edges_outside, double share, double n_periods)
{
    double expected = (n_hit + n_edges_outside / 2.0) * share;
    double hit = -expm1(-expected / n_periods);
    double n_missed = greater(n_periods - n_hit, 0);

    return n_hit / share *
           exp(lgamma(n_hit + n_missed + 1) - lgamma(n_hit + 1) - lgamma(n_missed + 1) +
               n_hit * log(hit) - n_missed * expected / n_periods);
}

Windows windows_find(Host *host, const int64_t *edges, int count, int n_bins, double n_periods)
{
    Windows windows = {0};
    double fewest = greater(FEWEST_RECURRENCES, n_periods / PARTS);

    if (count < fewest || n_bins < PARTS)
        return windows;

    int *counts = HOST_NEW_ZEROED(host, int, n_bins);

    for (int k = 0; k < count; k++) {
        counts[floor_mod(edges[k], n_bins)]++;
        host_work(host, 4);
    }

    double background = background_of(host, counts, n_bins);
    /* An edge in each period just pays for the widest window. */
    double cost = 2 * background + lesser(n_periods * PARTS / n_bins, fewest / 2);
    int start = quiet_bin(host, counts, n_bins, (double)count / n_bins);

    for (int bin = start; bin < start + n_bins && windows.count < MAX_WINDOWS; bin++) {
        int first = bin;
        int last = bin;
        int n_edges = 0;

        for (double sum = 0, peak = 0; bin < start + n_bins; bin++) {
            host_work(host, 1);
            n_edges += counts[bin % n_bins];
            sum = lesser(sum + counts[bin % n_bins] - cost, MOST_CREDIT + cost);
            if (sum <= 0)
                break;
            last = sum >= peak ? bin : last;
            peak = greater(peak, sum);
        }
        if (n_edges < fewest || (last - first) * PARTS > n_bins)
            continue;

        double by_chance = n_periods * -expm1(-background * (last - first + 1) / n_periods / 2);
        int n_hit = periods_with_edges(host, edges, count, n_bins, first, last);

        if (n_hit >= greater(fewest, by_chance + BEYOND_CHANCE * sqrt(by_chance)) &&
            windows_by_chance(n_hit, count - n_edges, (double)greater_int(last - first, 1) / n_bins,
                              n_periods) < FALSE_WINDOWS)
            windows.list[windows.count++] = (Window){first % n_bins, greater_int(last - first, 1)};
    }
    host_free(host, counts);
    return windows;
}
