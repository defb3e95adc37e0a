#include "series/fit.h"

#include "esoc/dp.h"
#include "esoc/slope_dp.h"
#include "esoc/slope_model.h"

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
        double change = kind == ROW_SHIFT
                            ? level[t] - (t > 0 ? level[t - 1] : problem->before.bowl.level)
                            : y - fit->smoothing.expected[t];

        fit->solved_kinds[t] = kind;
        fit->kinds[t] = is_wanted(fit, change) ? kind : ROW_KEPT;
        fit->n_outliers += fit->kinds[t] == ROW_OUTLIER;
        fit->n_shifts += fit->kinds[t] == ROW_SHIFT;
    }
}

static Bowl cost_of_first_rows(Host *host, const EsocModel *model, const uint8_t *kinds, int count)
{
    double slack = model_slack(model);
    Bowl bowl = model->outset;
    Past past = past_at_outset(model);

    for (int t = 0; t < count; t++) {
        SlopeRow row = slope_row(model, slack, t);

        if (model->mu_slope > 0)
            bowl = bowl_after(&row, bowl, kinds[t], 0);
        else
            past = past_after(&row.row, past, kinds[t], 0);
        host_step(host, t);
    }
    bowl.cost = 0;
    return model->mu_slope > 0 ? bowl : (Bowl){.level = past.mean, .ll = 1 / past.variance};
}

bool esoc_solve_fit(Host *host, EsocFit *fit, bool may_give_up, int n_settled)
{
    int n = fit->n_fitted = fit->problem.timeline.n;

    fit->options = fit->problem.options;
    fit->settled = fit->problem.before.bowl;
    if (n == 0)
        return true;

    Terms terms = terms_of(host, &fit->problem, &fit->options);
    const EsocModel *model = &terms.model;
    bool has_slope = model->mu_slope > 0;

    fit->options = terms.options;
    fit->kinds = host_resize(host, fit->kinds, n, 2);
    fit->solved_kinds = fit->kinds + n;

    bool solved =
        !isnan(has_slope ? slope_choose_kinds(host, model, may_give_up, fit->kinds, (Foresight){0})
                         : esoc_choose_kinds(host, model, fit->kinds, NULL));

    if (solved) {
        double *memory = HOST_NEW(host, double, 3 * n);

        fit->settled = cost_of_first_rows(host, model, fit->kinds, n_settled);
        fit->smoothing = (Smoothing){memory, memory + n, memory + 2 * n, fit->problem.y};
        fit->objective =
            (has_slope ? slope_smooth : esoc_smooth)(host, model, fit->kinds, fit->smoothing) *
            fit->problem.scale * fit->problem.scale;
        choose_reports(host, fit);
    }
    terms_free(host, &terms);
    return solved;
}

static EsocFit estimate_and_solve(Host *host, const Series *series, const EsocOptions *given,
                                  bool looks_ahead, int n_settled)
{
    for (EsocOptions options = *given;; options.slope = SWITCH_OFF) {
        EsocFit fit = {.series = *series,
                       .problem = series_problem(host, series, &options, looks_ahead)};

        if (esoc_solve_fit(host, &fit, esoc_with_defaults(given).slope != SWITCH_ON, n_settled))
            return fit;
        esoc_fit_free(host, &fit);
    }
}

EsocFit esoc_fit_series(Host *host, const Series *series, const EsocOptions *options)
{
    return estimate_and_solve(host, series, options, false, 0);
}

EsocFit esoc_fit_ahead(Host *host, const Series *series, const EsocOptions *options, int n_settled)
{
    return estimate_and_solve(host, series, options, true, n_settled);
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
    double reach = options->noise == DBL_MAX ? INFINITY : fit->smoothing.reach[t];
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
