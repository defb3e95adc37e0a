#include "series/report.h"

/* In reaches. A stretch's reading that is this close to what was expected lies outside no bounds.
 */
#define AS_EXPECTED 1e-4
/* The bounds of its other readings end at this share of the way to them, if not before. */
#define JUST_SHORT 0.99

/* Whether the caller wants to hear of such a change from `expected`, both in the model's units. */
static bool is_wanted(const EsocFit *fit, double change, double expected)
{
    Direction direction = fit->options.direction;

    return !(direction == DIRECTION_UP && change <= 0) &&
           !(direction == DIRECTION_DOWN && change >= 0) &&
           !(fabs(change) * fit->problem.scale <
             least_change(&fit->options, unscaled_reading(&fit->problem, expected)));
}

/* The level knows nothing of zero, and neither do the seasons that are added to it. */
static void expect_nothing_negative(Host *host, EsocFit *fit)
{
    const SeriesProblem *problem = &fit->problem;
    double zero = scaled_reading(problem, 0);

    for (int t = 0; t < fit->n_fitted; t++) {
        double least = zero - problem_baseline_at(problem, t);

        host_step(host, t);
        if (fit->smoothing.expected[t] >= least)
            continue;
        fit->smoothing.expected[t] = least;
        if (fit->kinds[t] == ROW_OUTLIER &&
            scaled_reading(problem, fit->series.values[t]) - zero <= fit->smoothing.reach[t])
            fit->kinds[t] = ROW_KEPT;
    }
}

/* The solve took these steps for free, and so does not know them as shifts. */
static void show_steps(const Stretches *stretches, uint8_t *kinds)
{
    for (int k = 0; k < stretches->count; k++)
        if (stretches->list[k].end == NO_END && kinds[stretches->list[k].first] == ROW_KEPT)
            kinds[stretches->list[k].first] = ROW_SHIFT;
}

/* Leaves ROW_OUTLIER and ROW_SHIFT on the rows that are reported as such, and counts them. */
static void count_reports(Host *host, EsocFit *fit)
{
    const SeriesProblem *problem = &fit->problem;
    const double *level = fit->smoothing.level;

    for (int t = 0; t < fit->n_fitted; t++) {
        double value = fit->series.values[t];

        host_step(host, t);
        fit->solved_kinds[t] = fit->kinds[t];
        if (fit->kinds[t] == ROW_KEPT || isnan(value))
            continue;

        /* A reading in a stretch, or too large for the model, was missing for the fit. */
        RowKind kind = fit->kinds[t] == ROW_SHIFT ? ROW_SHIFT : ROW_OUTLIER;
        double expected = kind != ROW_SHIFT ? fit->smoothing.expected[t]
                          : t > 0           ? level[t - 1]
                                            : problem->before.bowl.level;
        double change =
            (kind == ROW_SHIFT ? level[t] : reading_less_baseline(problem, value, t)) - expected;

        if (fit->kinds[t] == ROW_MISSING && isfinite(fit->smoothing.reach[t]) &&
            fabs(change) <= AS_EXPECTED * fit->smoothing.reach[t])
            kind = ROW_KEPT;
        fit->solved_kinds[t] = kind;
        fit->kinds[t] =
            is_wanted(fit, change, expected + problem_baseline_at(problem, t)) ? kind : ROW_KEPT;
        fit->n_outliers += fit->kinds[t] == ROW_OUTLIER;
        fit->n_shifts += fit->kinds[t] == ROW_SHIFT;
    }
}

void report_fit(Host *host, const Stretches *stretches, EsocFit *fit)
{
    show_steps(stretches, fit->kinds);
    if (fit->problem.non_negative && fit->options.stretches == SWITCH_ON)
        expect_nothing_negative(host, fit);
    count_reports(host, fit);
}

/* A lower bound rises only as far as leaves its row on the same side of it. */
static inline EsocPoint not_below_zero(EsocPoint point, double value)
{
    point.smoothed = greater(0, point.smoothed);
    point.cleaned = greater(0, point.cleaned);
    if (point.lower_bound > -INFINITY && point.upper_bound >= 0 && !(value < 0))
        point.lower_bound = greater(0, point.lower_bound);
    return point;
}

EsocPoint esoc_point(const EsocFit *fit, int t)
{
    if (t >= fit->n_fitted)
        return (EsocPoint){false, false, false, NAN, NAN, NAN, NAN, NAN};

    const SeriesProblem *problem = &fit->problem;
    const EsocOptions *options = &fit->options;
    double value = fit->series.values[t];
    RowKind kind = fit->kinds[t];
    double baseline = problem_baseline_at(problem, t);
    double expected = fit->smoothing.expected[t] + baseline;
    double reach = options->noise == DBL_MAX ? INFINITY : fit->smoothing.reach[t];
    double distance = isinf(value) ? value : scaled_reading(problem, value) - expected;

    if (fit->solved_kinds[t] == ROW_OUTLIER && options->stretches == SWITCH_ON &&
        fabs(distance) <= reach)
        reach = JUST_SHORT * fabs(distance);

    double shown = options->min_change > 0 || options->min_ratio > 0
                       ? greater(reach, least_change(options, unscaled_reading(problem, expected)) /
                                            problem->scale)
                       : reach;

    EsocPoint point = {
        .judged = !isnan(value),
        .is_outlier = kind == ROW_OUTLIER,
        .is_shift = kind == ROW_SHIFT,
        .smoothed = unscaled_reading(problem, fit->smoothing.level[t] + baseline),
        .cleaned = kind == ROW_KEPT || kind == ROW_SHIFT
                       ? value
                       : unscaled_reading(problem, fit->smoothing.cleaned[t] + baseline),
        .score =
            distance == 0 || isinf(distance) ? distance : distance / reach * options->threshold,
        .lower_bound = options->direction == DIRECTION_UP
                           ? -INFINITY
                           : unscaled_reading(problem, expected - shown),
        .upper_bound = options->direction == DIRECTION_DOWN
                           ? INFINITY
                           : unscaled_reading(problem, expected + shown),
    };

    return problem->non_negative ? not_below_zero(point, value) : point;
}
