/*
 * A period's level is the median distance of its cells from a rough shape, so that neither an
 * incident nor a missing part moves it. Levels are joined by straight lines, which leave no seam.
 */
#include "estimate/seasons/fold.h"

#include <math.h>

#include "core/median.h"
#include "core/order.h"

#define LEVEL_SAMPLE 31
#define SHAPE_PERIODS 5
#define FULL_SHARE 0.8
/* Of the usual level. Ratios to less than this say little. */
#define SMALL_SHARE 0.05

/* Of cells[n_bins] against shape[n_bins], which may be NULL. NaN if none tells. */
static double level_of(Host *host, const Fold *fold, int period, const double *shape)
{
    int n_bins = fold->layout->cycle.n_bins;
    const double *cells = fold->cells + (size_t)period * n_bins;
    int stride = fold->n_filled[period] / LEVEL_SAMPLE;
    double sample[LEVEL_SAMPLE];
    int count = 0;

    for (int bin = 0; bin < n_bins && count < LEVEL_SAMPLE; bin++) {
        if (!shape)
            sample[count] = cells[bin];
        else if (fold->style.multiplicative)
            sample[count] = shape[bin] > SMALL_SHARE ? cells[bin] / shape[bin] : NAN;
        else
            sample[count] = cells[bin] - shape[bin];
        if (!isnan(sample[count])) {
            count++;
            bin += stride;
        }
        host_work(host, 1);
    }
    return count ? select_median(host, sample, count) : NAN;
}

/* The median of a few full periods, each against its own median. */
static double *rough_shape(Host *host, const Fold *fold)
{
    int n_periods = fold->layout->n_periods;
    int n_bins = fold->layout->cycle.n_bins;
    double *shape = HOST_NEW(host, double, n_bins);
    const double *cells[SHAPE_PERIODS];
    double levels[SHAPE_PERIODS];
    int fullest = 1;
    int count = 0;

    for (int p = 0; p < n_periods; p++)
        fullest = fold_is_weekend(fold, p) ? fullest : greater_int(fullest, fold->n_filled[p]);
    for (int p = 0; p < n_periods && count < SHAPE_PERIODS; p++) {
        if (fold_is_weekend(fold, p) || fold->n_filled[p] < FULL_SHARE * fullest)
            continue;
        levels[count] = level_of(host, fold, p, NULL);
        cells[count] = fold->cells + (size_t)p * n_bins;
        count += !fold->style.multiplicative || levels[count] > 1e-100;
        p += n_periods / (SHAPE_PERIODS + 1);
    }
    for (int bin = 0; bin < n_bins; bin++) {
        double column[SHAPE_PERIODS];
        int n_known = 0;

        for (int k = 0; k < count; k++) {
            column[n_known] =
                fold->style.multiplicative ? cells[k][bin] / levels[k] : cells[k][bin] - levels[k];
            n_known += !isnan(column[n_known]);
        }
        shape[bin] = n_known == SHAPE_PERIODS
                         ? median_of_5(column[0], column[1], column[2], column[3], column[4])
                     : n_known ? select_median(host, column, n_known)
                               : NAN;
        host_step(host, bin);
    }
    return shape;
}

/* Where the periods at an end agree on a slope, the gentler; levels[0], levels[way], ... */
static double slope_at_end(const double *levels, const int64_t *periods, int way, int count)
{
    double slopes[2] = {0, 0};

    for (int k = 0; k < 2 && count > 1; k++) {
        int from = way * lesser_int(k, count - 2);

        slopes[k] =
            (levels[from + way] - levels[from]) / (double)(periods[from + way] - periods[from]);
    }
    return median_of_3(slopes[0], slopes[1], 0);
}

/* Fills in the levels that are NaN, from their neighbours. */
static void join_levels(double *levels, const int64_t *periods, int count)
{
    int known = -1;

    for (int p = 0; p < count; p++) {
        if (isnan(levels[p]))
            continue;
        for (int q = known + 1; q < p; q++)
            levels[q] = known < 0 ? levels[p]
                                  : levels[known] + (levels[p] - levels[known]) *
                                                        (double)(periods[q] - periods[known]) /
                                                        (double)(periods[p] - periods[known]);
        known = p;
    }
    for (int p = known + 1; p < count; p++)
        levels[p] = known < 0 ? 0 : levels[known];
    levels[-1] = levels[0] - slope_at_end(levels, periods, 1, count);
    levels[count] =
        levels[count - 1] + slope_at_end(levels + count - 1, periods + count - 1, -1, count);
}

/* The few cells of an unfinished period could all be an incident. */
static void restrain_last_unit(const Fold *fold)
{
    int n_periods = fold->layout->n_periods;
    double *last = fold->units + n_periods;

    if (n_periods < 4 || 2 * fold->n_filled[n_periods - 1] > fold->n_filled[n_periods - 2] + 2)
        return;

    double before = fold->levels[n_periods - 1];
    double growth = slope_at_end(fold->levels + n_periods - 1,
                                 fold->layout->periods + n_periods - 2, -1, n_periods - 1);

    last[0] = median_of_3(last[0], before, before + growth);
    last[1] = last[0] + growth;
}

static void find_levels(Host *host, Fold *fold)
{
    int n_periods = fold->layout->n_periods;
    double *shape = rough_shape(host, fold);
    double *levels = fold->levels + 1;
    double sample[LEVEL_SAMPLE];
    int count = lesser_int(n_periods, LEVEL_SAMPLE);

    for (int p = 0; p < n_periods; p++)
        levels[p] = fold_is_weekend(fold, p) ? NAN : level_of(host, fold, p, shape);
    join_levels(levels, fold->layout->periods, n_periods);
    for (int k = 0; k < count; k++)
        sample[k] = levels[spread_out(k, count, n_periods)];

    double usual = select_median(host, sample, count);

    /* Jobs on a base of zero have no level to be a share of, and one unit serves all periods. */
    fold->least_unit = usual > 1e-100 ? SMALL_SHARE * usual : 1;
    host_free(host, shape);

    /* A period with an incident must not set the size of its own swings. */
    fold->units = fold->levels + n_periods + 2;
    for (int p = 0; p < n_periods + 2; p++)
        fold->units[p] = median_around(fold->levels, n_periods + 2, p);
    restrain_last_unit(fold);
}

/* The level in each half of a period is middle + slope * (bin - centre). */
typedef struct Line {
    double middle;
    double centre;
    double slopes[2];
} Line;

static Line line_in(const Fold *fold, const double *with_ends, int p)
{
    const int64_t *periods = fold->layout->periods;
    const double *levels = with_ends + 1;
    double n_bins = fold->layout->cycle.n_bins;
    double before = p > 0 ? (double)(periods[p] - periods[p - 1]) : 1;
    double after = p + 1 < fold->layout->n_periods ? (double)(periods[p + 1] - periods[p]) : 1;

    return (Line){levels[p],
                  (n_bins - 1) / 2,
                  {(levels[p] - levels[p - 1]) / (before * n_bins),
                   (levels[p + 1] - levels[p]) / (after * n_bins)}};
}

static inline double level_at(const Line *line, int bin)
{
    double distance = bin - line->centre;

    return line->middle + distance * (distance < 0 ? line->slopes[0] : line->slopes[1]);
}

Fold fold_create(Host *host, const Layout *layout, FoldStyle style, const double *y, int n)
{
    int n_bins = layout->cycle.n_bins;
    int n_cells = layout->n_periods * n_bins;
    Fold fold = {layout,
                 style,
                 HOST_NEW(host, double, n_cells),
                 HOST_NEW(host, int, layout->n_periods),
                 HOST_NEW(host, double, 2 * (layout->n_periods + 2)),
                 NULL,
                 1};

    for (int cell = 0; cell < n_cells; cell++) {
        fold.cells[cell] = NAN;
        host_step(host, cell);
    }
    for (int t = 0; t < n; t++) {
        if (!isnan(y[t]))
            fold.cells[layout->cells[t]] = y[t];
        host_step(host, t);
    }
    for (int p = 0; p < layout->n_periods; p++) {
        int n_filled = 0;

        for (int bin = 0; bin < n_bins; bin++)
            n_filled += !isnan(fold.cells[p * n_bins + bin]);
        fold.n_filled[p] = n_filled;
        host_work(host, n_bins);
    }
    find_levels(host, &fold);
    for (int p = 0; p < layout->n_periods; p++) {
        Line line = line_in(&fold, fold.levels, p);
        Line unit = line_in(&fold, fold.units, p);
        double *cells = fold.cells + p * n_bins;

        for (int bin = 0; bin < n_bins; bin++)
            cells[bin] -= level_at(&line, bin);
        for (int bin = 0; style.multiplicative && bin < n_bins; bin++)
            cells[bin] = lesser(1e30, cells[bin] / greater(level_at(&unit, bin), fold.least_unit));
        host_work(host, n_bins);
    }
    return fold;
}

void fold_free(Host *host, const Fold *fold)
{
    host_free(host, fold->cells);
    host_free(host, fold->n_filled);
    host_free(host, fold->levels);
}

void fold_unscale(Host *host, const Fold *fold, double *table)
{
    int n_bins = fold->layout->cycle.n_bins;

    for (int p = 0; fold->style.multiplicative && p < fold->layout->n_periods; p++) {
        Line line = line_in(fold, fold->units, p);

        for (int bin = 0; bin < n_bins; bin++)
            table[p * n_bins + bin] *= greater(level_at(&line, bin), fold->least_unit);
        host_work(host, n_bins);
    }
}
