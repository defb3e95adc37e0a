/* Tukey's median polish: the bins' medians, then the periods' levels, then the bins' again. */
#include "esoc/fold.h"

#include <math.h>

#include "core/numbers.h"
#include "core/order.h"

#define LEVEL_SAMPLE 31
#define FEWEST_FOR_SCATTER 4
/* In bins, and in multiples of the scatter. */
#define PEAK_REACH 6
#define LEAST_PEAK 5
/* The median distance of normal noise from its centre. */
#define NORMAL_MEDIAN_DISTANCE 0.6745

/*
 * An even split is decided for the value nearer to 0, so that one spike in two periods leaves no
 * echo. One value alone says nothing. There must be room for one more.
 */
static double cautious_median(Host *host, double *values, int count)
{
    if (count < 2)
        return NAN;
    values[count] = 0;
    return select_rank(host, values, count | 1, count / 2);
}

/* The median of line[bin] - profile[bin] over some of the bins, or NaN. */
static double level_of(Host *host, const double *line, const double *profile, int n_bins)
{
    double sample[LEVEL_SAMPLE];
    int count = 0;

    for (int bin = 0; bin < n_bins && count < LEVEL_SAMPLE; bin++) {
        sample[count] = line[bin] - (profile ? profile[bin] : 0);
        if (!isnan(sample[count])) {
            count++;
            bin += n_bins / LEVEL_SAMPLE;
        }
    }
    host_work(host, n_bins);
    return count ? select_median(host, sample, count) : NAN;
}

static int gather_bin(const Fold *fold, int bin, const double *levels, double *values)
{
    int count = 0;

    for (int period = 0; period < fold->n_periods; period++) {
        values[count] = fold->cells[period * fold->n_bins + bin] - levels[period];
        count += !isnan(values[count]);
    }
    return count;
}

/* Only the bins that level_of() reads are worth a median. */
static void find_levels(Host *host, const Fold *fold, double *rough, double *levels, double *values)
{
    for (int bin = 0; bin < fold->n_bins; bin++)
        rough[bin] = NAN;
    for (int period = 0; period < fold->n_periods; period++)
        levels[period] = 0;
    for (int bin = 0; bin < fold->n_bins; bin++) {
        int count = gather_bin(fold, bin, levels, values);

        host_work(host, fold->n_periods);
        if (count > 0) {
            rough[bin] = select_median(host, values, count);
            bin += fold->n_bins / LEVEL_SAMPLE;
        }
    }

    double middle = level_of(host, rough, NULL, fold->n_bins);

    for (int period = 0; period < fold->n_periods; period++)
        levels[period] =
            middle + level_of(host, fold->cells + period * fold->n_bins, rough, fold->n_bins);
}

/* Bins with too few readings lie on a line between their neighbours, or level with the only one. */
static void fill_holes(Host *host, double *profile, int n_bins)
{
    for (int bin = 0, known = -1; bin <= n_bins; bin++) {
        host_step(host, bin);
        if (bin < n_bins && isnan(profile[bin]))
            continue;

        double after = bin < n_bins ? profile[bin] : known >= 0 ? profile[known] : 0;
        double before = known >= 0 ? profile[known] : after;

        for (int hole = known + 1; hole < bin; hole++)
            profile[hole] = before + (after - before) * (hole - known) / (bin - known);
        known = bin;
    }
}

/* Drift tilts the profile, which shows as a jump from the end of each period to the next. */
static void untilt(Host *host, const Fold *fold, double *profile, double *values)
{
    int n_bins = fold->n_bins;
    int count = 0;

    for (int period = 1; period < fold->n_periods; period++) {
        const double *line = fold->cells + period * n_bins;
        int first = 0;
        int last = -1;

        while (first < n_bins - 1 && isnan(line[first]))
            first++;
        while (last > -n_bins && isnan(line[last]))
            last--;
        values[count] = (line[first] - profile[first]) - (line[last] - profile[n_bins + last]);
        count += !isnan(values[count]);
        host_work(host, first - last);
    }

    double jump = count ? select_median(host, values, count) : 0;

    for (int bin = 0; bin < n_bins; bin++)
        profile[bin] -= jump / n_bins * bin;
}

/* A bin's reading that is the median has no distance from it, so it is left out. */
static double scatter_of(Host *host, double *values, int count, double centre)
{
    if (count < FEWEST_FOR_SCATTER)
        return 0;
    for (int k = 0; k < count; k++)
        values[k] = fabs(values[k] - centre);
    return select_rank(host, values, count, (count + 1) / 2) / NORMAL_MEDIAN_DISTANCE;
}

/*
 * A job's size varies from run to run, so a bin keeps its scatter if the shape jumps by far more
 * nearby. Elsewhere scatter is only chance, or how far the level wandered.
 */
static void keep_scatter_of_peaks(Host *host, int n_bins, Profile profile)
{
    for (int bin = 0; bin < n_bins; bin++) {
        double jump = 0;

        for (int k = greater_int(bin - PEAK_REACH, 0); k <= bin + PEAK_REACH && k < n_bins; k++)
            jump = greater(jump, fabs(profile.shape[k] - profile.shape[k ? k - 1 : n_bins - 1]));
        if (jump < LEAST_PEAK * profile.scatter[bin])
            profile.scatter[bin] = 0;
        host_work(host, PEAK_REACH);
    }
}

void fold_profile(Host *host, const Fold *fold, Profile profile)
{
    double *levels = profile.scratch;
    double *values = profile.scratch + fold->n_periods;

    find_levels(host, fold, profile.shape, levels, values);
    for (int bin = 0; bin < fold->n_bins; bin++) {
        profile.shape[bin] = cautious_median(host, values, gather_bin(fold, bin, levels, values));
        profile.scatter[bin] =
            scatter_of(host, values, gather_bin(fold, bin, levels, values), profile.shape[bin]);
    }
    fill_holes(host, profile.shape, fold->n_bins);
    untilt(host, fold, profile.shape, values);
    keep_scatter_of_peaks(host, fold->n_bins, profile);
}
