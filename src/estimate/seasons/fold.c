/*
 * A period's level is the median distance of its cells from a rough shape, so that neither an
 * incident nor a missing part moves it. Levels are joined by straight lines, which leave no seam,
 * except across a step that scales the swings. That is placed where the cells say it is.
 */
#include "estimate/seasons/fold.h"

#include <math.h>

#include "core/median.h"
#include "core/order.h"

#define LEVEL_SAMPLE 31
/* With more, and few bins in each, exact medians would be most of the work. */
#define MANY_PERIODS 1000
#define SHAPE_PERIODS 5
#define FULL_SHARE 0.8
/* Of the usual level. Ratios to less than this say little. */
#define SMALL_SHARE 0.05
/* In median moves of the level from one period to the next. */
#define LEAST_STEP 6
/* Of a cell to its unit, so that squares and their sums stay finite. */
#define LARGEST_RATIO 1e30
#define NO_STEP (-1)

/* Of 7 to 21 values: the median of three medians, which costs a tenth of the true one. */
static double remedian(const double *values, int count)
{
    double medians[3];

    for (int k = 0; k < 3; k++)
        medians[k] = median_around(values + k * (count - 7) / 2, 7, 3);
    return median_of_3(medians[0], medians[1], medians[2]);
}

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
        host_step(host, bin);
    }
    host_work(host, n_bins);
    if (count >= 7 && count <= 21 && fold->layout->n_periods > MANY_PERIODS)
        return remedian(sample, count);
    return count > 0 ? select_median(host, sample, count) : NAN;
}

/* Of some of values[count], none of which is NaN; 0 if there are none. */
static double sample_median(Host *host, const double *values, int count)
{
    double sample[LEVEL_SAMPLE];
    int n_taken = lesser_int(count, LEVEL_SAMPLE);

    for (int k = 0; k < n_taken; k++)
        sample[k] = values[spread_out(k, n_taken, count)];
    return n_taken > 0 ? select_median(host, sample, n_taken) : 0;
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

    for (int p = 0; p < n_periods; p++) {
        fullest = fold_is_weekend(fold, p) ? fullest : greater_int(fullest, fold->n_filled[p]);
        host_step(host, p);
    }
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
static void join_levels(Host *host, double *levels, const int64_t *periods, int count)
{
    int known = -1;

    for (int p = 0; p < count; p++) {
        host_step(host, p);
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

/* The bin, counted through the periods p and q, from which the level of q fits best. */
static int place_step(Host *host, const Fold *fold, const double *shape, int p, int q)
{
    int n_bins = fold->layout->cycle.n_bins;
    double cost = 0;
    double least = 0;
    int place = 0;

    for (int k = 0; k < 2 * n_bins; k++) {
        int bin = k < n_bins ? k : k - n_bins;
        double cell = fold->cells[(k < n_bins ? p : q) * n_bins + bin];
        double change = fabs(cell - shape[bin] * fold->levels[p + 1]) -
                        fabs(cell - shape[bin] * fold->levels[q + 1]);

        cost += isnan(change) ? 0 : change;
        place = cost < least ? k + 1 : place;
        least = lesser(cost, least);
        host_work(host, 2);
    }
    return place;
}

/* A weekend between the two has the level of its side, unless it holds the step itself. */
static void add_step(Host *host, const double *shape, int p, int q, Fold *fold)
{
    int n_bins = fold->layout->cycle.n_bins;
    int place = place_step(host, fold, shape, p, q);

    if (q > p + 1 && place == n_bins)
        return;
    for (int k = p + 1; k < q; k++)
        fold->levels[k + 1] = fold->levels[(place < n_bins ? q : p) + 1];
    fold->steps[place < n_bins ? p + 1 : q] = place;
}

/* A step is far larger than the level's usual moves, and a running median keeps it. */
static void find_steps(Host *host, const double *shape, Fold *fold)
{
    int n_periods = fold->layout->n_periods;
    int *periods = HOST_NEW(host, int, n_periods);
    double *levels = HOST_NEW(host, double, 2 * n_periods);
    double *moves = levels + n_periods;
    int count = 0;

    for (int p = 0; p < n_periods; p++) {
        periods[count] = p;
        levels[count] = fold->levels[p + 1];
        moves[count] = count > 0 ? fabs(levels[count] - levels[count - 1]) : 0;
        count += !fold_is_weekend(fold, p);
        host_work(host, 2);
    }

    double least = LEAST_STEP * sample_median(host, moves + 1, count - 1);

    /* The last three periods alone could be an incident. */
    for (int k = 1; k < count - 3; k++) {
        if (moves[k] > greater(least, LEAST_STEP * lesser(moves[k - 1], moves[k + 1])) &&
            2 * fabs(median_around(levels, count, k) - median_around(levels, count, k - 1)) >
                moves[k])
            add_step(host, shape, periods[k - 1], periods[k], fold);
        host_work(host, 2);
    }
    host_free(host, periods);
    host_free(host, levels);
}

static void find_levels(Host *host, Fold *fold)
{
    int n_periods = fold->layout->n_periods;
    double *shape = rough_shape(host, fold);
    double *levels = fold->levels + 1;

    for (int p = 0; p < n_periods; p++)
        levels[p] = fold_is_weekend(fold, p) ? NAN : level_of(host, fold, p, shape);
    join_levels(host, levels, fold->layout->periods, n_periods);
    for (int p = 0; p <= n_periods; p++)
        fold->steps[p] = NO_STEP;
    if (fold->style.multiplicative)
        find_steps(host, shape, fold);

    double usual = sample_median(host, levels, n_periods);

    /* Jobs on a base of zero have no level to be a share of, and one unit serves all periods. */
    fold->has_level = usual > 1e-100;
    fold->least_unit = fold->has_level ? SMALL_SHARE * usual : 1;
    host_free(host, shape);

    /* A period with an incident must not set the size of its own swings. */
    fold->units = fold->levels + n_periods + 2;
    for (int p = 0; fold->style.multiplicative && p < n_periods + 2; p++) {
        fold->units[p] = median_around(fold->levels, n_periods + 2, p);
        host_step(host, p);
    }
    if (fold->style.multiplicative)
        restrain_last_unit(fold);
}

/* Fills bins[n_bins] with the level, or the unit, all through period p. */
static void trace_period(const Fold *fold, const double *with_ends, int p, double *restrict bins)
{
    const int64_t *periods = fold->layout->periods;
    const double *levels = with_ends + 1;
    const int *steps = fold->steps + 1;
    int n_bins = fold->layout->cycle.n_bins;
    double since = p > 0 ? (double)(periods[p] - periods[p - 1]) : 1;
    double until = p + 1 < fold->layout->n_periods ? (double)(periods[p + 1] - periods[p]) : 1;
    double early = steps[p - 1] == NO_STEP ? (levels[p] - levels[p - 1]) / (since * n_bins) : 0;
    double late = steps[p] == NO_STEP ? (levels[p + 1] - levels[p]) / (until * n_bins) : 0;
    double centre = (n_bins - 1) / 2.0;

    for (int bin = 0; bin < n_bins / 2; bin++)
        bins[bin] = levels[p] + (bin - centre) * early;
    for (int bin = n_bins / 2; bin < n_bins; bin++)
        bins[bin] = levels[p] + (bin - centre) * late;
    for (int bin = 0; bin < steps[p - 1] - n_bins; bin++)
        bins[bin] = levels[p - 1];
    for (int bin = steps[p]; bin != NO_STEP && bin < n_bins; bin++)
        bins[bin] = levels[p + 1];
}

/* The rows come in order of periods, so each period's cells are cleared just before they fill. */
static void fill_cells(Host *host, const double *y, int n, Fold *fold)
{
    const int32_t *places = fold->layout->cells;
    int n_bins = fold->layout->cycle.n_bins;
    double *cells = fold->cells;

    for (int p = 0, t = 0; p < fold->layout->n_periods; p++) {
        int end = (p + 1) * n_bins;
        int n_filled = 0;

        for (int cell = end - n_bins; cell < end; cell++)
            cells[cell] = NAN;
        for (; t < n && places[t] < end; t++) {
            if (!isnan(y[t])) {
                n_filled += isnan(cells[places[t]]) != 0;
                cells[places[t]] = y[t];
            }
            host_step(host, t);
        }
        fold->n_filled[p] = n_filled;
        host_work(host, n_bins);
    }
}

/* Swings of a fixed size must still be unlearnt when the level stays at zero. */
static bool may_collapse(const Fold *fold, int p)
{
    const double *levels = fold->levels + p;
    double lowest = lesser(fabs(levels[1]), lesser(fabs(levels[0]), fabs(levels[2])));

    return fold->has_level && lowest < fold->least_unit &&
           (fold->style.multiplicative ||
            median_around(fold->levels, fold->layout->n_periods + 2, p + 1) > fold->least_unit);
}

/* Where the level has collapsed, as in an outage, the cells say nothing of the season's shape. */
static int drop_collapsed(const double *levels, int n_bins, double least, double *cells)
{
    int n_dropped = 0;

    for (int bin = 0; bin < n_bins; bin++) {
        n_dropped += fabs(levels[bin]) < least && !isnan(cells[bin]);
        cells[bin] = fabs(levels[bin]) < least ? NAN : cells[bin];
    }
    return n_dropped;
}

/* Unlike clamp(), it keeps a NaN. */
static inline double ratio_of(double cell, double unit)
{
    return greater(-LARGEST_RATIO, lesser(LARGEST_RATIO, cell / unit));
}

Fold fold_create(Host *host, const Layout *layout, FoldStyle style, const double *y, int n)
{
    int n_bins = layout->cycle.n_bins;
    double *trace = HOST_NEW(host, double, n_bins);
    Fold fold = {
        .layout = layout,
        .style = style,
        .cells = HOST_NEW(host, double, layout->n_periods *n_bins),
        .n_filled = HOST_NEW(host, int, 2 * layout->n_periods + 1),
        .levels = HOST_NEW(host, double, 2 * (layout->n_periods + 2)),
    };

    fold.steps = fold.n_filled + layout->n_periods;
    fill_cells(host, y, n, &fold);
    find_levels(host, &fold);
    for (int p = 0; p < layout->n_periods; p++) {
        double *restrict cells = fold.cells + p * n_bins;

        trace_period(&fold, fold.levels, p, trace);
        for (int bin = 0; bin < n_bins; bin++)
            cells[bin] -= trace[bin];
        if (may_collapse(&fold, p))
            fold.n_filled[p] -= drop_collapsed(trace, n_bins, fold.least_unit, cells);
        if (style.multiplicative) {
            trace_period(&fold, fold.units, p, trace);
            for (int bin = 0; bin < n_bins; bin++)
                cells[bin] = ratio_of(cells[bin], greater(trace[bin], fold.least_unit));
        }
        host_work(host, n_bins);
    }
    host_free(host, trace);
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
    if (!fold->style.multiplicative)
        return;

    int n_bins = fold->layout->cycle.n_bins;
    double least = fold->least_unit;
    double *units = HOST_NEW(host, double, n_bins);

    for (int p = 0; p < fold->layout->n_periods; p++) {
        trace_period(fold, fold->units, p, units);
        for (int bin = 0; bin < n_bins; bin++)
            table[p * n_bins + bin] *= greater(units[bin], least);
        host_work(host, n_bins);
    }
    host_free(host, units);
}
