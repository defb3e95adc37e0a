#include "series/fit.h"

#include "esoc/dp.h"
#include "esoc/slope_dp.h"

/* Whether the caller wants to hear of a change of this size, in the model's units. */
static bool is_wanted(const EsocFit *fit, double change)
{
    Direction direction = fit->options.direction;

    return !(direction == DIRECTION_UP && change <= 0) &&
           !(direction == DIRECTION_DOWN && change >= 0) &&
           !(fabs(change) * fit->problem.scale < fit->options.min_change);
}

/* Leaves ROW_OUTLIER and ROW_SHIFT on the rows that are reported as such, and counts them. */
static void choose_reports(Host *host, EsocFit *fit)
{
    const SeriesProblem *problem = &fit->problem;
    const double *level = fit->smoothing.level;

    for (int t = 0; t < fit->n_fitted; t++) {
        double value = fit->series.values[t];

        host_step(host, t);
        fit->solved_kinds[t] = fit->kinds[t];
        if (fit->kinds[t] == ROW_KEPT || isnan(value))
            continue;

        /* A reading too large for the model was missing for the fit, and is an outlier. */
        RowKind kind = fit->kinds[t] == ROW_SHIFT ? ROW_SHIFT : ROW_OUTLIER;
        double y = scaled_reading(problem, value) - (problem->baseline ? problem->baseline[t] : 0);
        double change = kind == ROW_SHIFT ? level[t] - level[greater_int(t - 1, 0)]
                                          : y - fit->smoothing.expected[t];

        fit->solved_kinds[t] = kind;
        fit->kinds[t] = is_wanted(fit, change) ? kind : ROW_KEPT;
        fit->n_outliers += fit->kinds[t] == ROW_OUTLIER;
        fit->n_shifts += fit->kinds[t] == ROW_SHIFT;
    }
}

/* Returns false if a slope that the caller did not ask for proves too costly. */
static bool solve(Host *host, const EsocModel *model, bool may_give_up, EsocFit *fit)
{
    int n = model->n;
    bool has_slope = model->mu_slope > 0;

    fit->kinds = HOST_NEW(host, uint8_t, 2 * n);
    fit->solved_kinds = fit->kinds + n;
    if (!has_slope)
        esoc_choose_kinds(host, model, fit->kinds, NULL);
    else if (isnan(slope_choose_kinds(host, model, may_give_up, fit->kinds, (Foresight){0})))
        return false;

    double *memory = HOST_NEW(host, double, 3 * n);

    fit->smoothing = (Smoothing){memory, memory + n, memory + 2 * n, fit->problem.y};
    fit->objective =
        (has_slope ? slope_smooth : esoc_smooth)(host, model, fit->kinds, fit->smoothing) *
        fit->problem.scale * fit->problem.scale;
    choose_reports(host, fit);
    return true;
}

EsocFit esoc_fit_series(Host *host, const Series *series, const EsocOptions *given)
{
    EsocOptions options = *given;

    for (;; options.slope = SWITCH_OFF) {
        int n = series_timed_rows(series);
        EsocFit fit = {.series = *series, .n_fitted = n};

        fit.problem = series_problem(host, series, &options);
        fit.options = fit.problem.options;
        if (n == 0)
            return fit;

        Terms terms = terms_of(host, &fit.problem, &fit.options);

        fit.options = terms.options;

        bool solved = solve(host, &terms.model, esoc_with_defaults(given).slope != SWITCH_ON, &fit);

        terms_free(host, &terms);
        if (solved)
            return fit;
        esoc_fit_free(host, &fit);
    }
}

void esoc_fit_free(Host *host, EsocFit *fit)
{
    series_problem_free(host, &fit->problem);
    host_free(host, fit->kinds);
    host_free(host, fit->smoothing.level);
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
    double baseline = problem->baseline ? problem->baseline[t] : 0;
    double expected = fit->smoothing.expected[t] + baseline;
    double reach = fit->smoothing.reach[t];
    double shown =
        options->min_change > 0 ? greater(reach, options->min_change / problem->scale) : reach;
    double distance = isinf(value) ? value : scaled_reading(problem, value) - expected;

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
