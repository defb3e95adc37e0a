/*
 * Searches for the smoothing under which the model's own level forecasts best. Unless the caller
 * has chosen between that and the blend, it must clearly beat the blend to be used.
 */
#include "series/tune.h"

#include "esoc/dp.h"
#include "esoc/slope_dp.h"
#include "series/forecast_blend.h"
#include "series/terms.h"

#define CLEAR_SHARE 0.85
#define FEWEST_TESTS 12
#define STIFFEST 1e4

typedef struct Grid {
    int count;
    double values[14];
} Grid;

typedef struct Plan {
    int n_sweeps;
    Grid betas;
    Grid thresholds;
    Grid stiffnesses;
} Plan;

static const Plan printed_plan = {
    3,
    .betas = {14, {0.003, 0.01, 0.02, 0.04, 0.07, 0.1, 0.15, 0.2, 0.3, 0.4, 0.55, 0.7, 0.85, 0.99}},
    .stiffnesses = {5, {STIFFEST, 300, 30, 5, 1}},
};
static const Plan quick_plan = {
    1,
    .betas = {6, {0.015, 0.06, 0.15, 0.35, 0.65, 0.99}},
    .thresholds = {4, {100, 3, 1.2, 0.4}},
    .stiffnesses = {1, {10}},
};

typedef struct Tuner {
    Host *host;
    SeriesProblem problem;
    Foresight foresight;
    uint8_t *kinds;
} Tuner;

typedef struct Trial {
    EsocOptions options;
    Merit merit;
} Trial;

static Trial run_trial(Tuner *tuner, const EsocOptions *options)
{
    Terms terms = terms_of(tuner->host, &tuner->problem, options);
    EsocModel model = terms.model;
    double error = 0;
    int n_flagged = 0;
    int n_readings = 0;
    bool solved =
        !isnan(model.mu_slope > 0
                   ? slope_choose_kinds(tuner->host, &model, true, tuner->kinds, tuner->foresight)
                   : esoc_choose_kinds(tuner->host, &model, tuner->kinds, tuner->foresight.levels));

    for (int t = 0; solved && t < model.n; t++) {
        host_step(tuner->host, t);
        if (tuner->kinds[t] == ROW_MISSING)
            continue;
        if (n_readings++ > 0)
            error += fabs(model.y[t] - tuner->foresight.levels[t]);
        n_flagged += tuner->kinds[t] != ROW_KEPT;
    }
    terms_free(tuner->host, &terms);
    return (Trial){*options,
                   solved ? merit_of(error, n_flagged, n_readings) : (Merit){INFINITY, INFINITY}};
}

/* Tries each value for one field of best->options, and returns whether any was better. */
static bool improve(Tuner *tuner, Trial *best, size_t field, const Grid *grid)
{
    bool improved = false;

    for (int k = 0; k < grid->count; k++) {
        EsocOptions options = best->options;

        *(double *)((char *)&options + field) = grid->values[k];

        Trial trial = run_trial(tuner, &options);

        if (is_better(trial.merit, best->merit)) {
            *best = trial;
            improved = true;
        }
    }
    return improved;
}

#define IMPROVE(name, grid)                                                                        \
    (isnan(given->name) && improve(tuner, &best, offsetof(EsocOptions, name), &plan->grid))

static EsocOptions descend(Tuner *tuner, const EsocOptions *given)
{
    const Plan *plan = esoc_is_printed_model(given) ? &printed_plan : &quick_plan;
    EsocOptions start = tuner->problem.options;

    start.mu1 = given_or(given->mu1, STIFFEST);

    Trial best = run_trial(tuner, &start);
    bool improved = true;

    for (int sweep = 0; improved && sweep < plan->n_sweeps; sweep++) {
        improved = IMPROVE(beta, betas);
        improved |= IMPROVE(threshold, thresholds);
        improved |= IMPROVE(mu1, stiffnesses);
    }
    return best.options;
}

static BlendedForecast test_blend(Host *host, const Series *series, const EsocOptions *given)
{
    int n = series_timed_rows(series);
    int horizon = (int)lesser(given_or(given->horizon, 1), n);
    /* The test reads only known rows, so the times to come do not matter. */
    Series padded = series_padded(host, series, horizon, NULL);

    return forecast_by_blend(host, &padded, given, horizon);
}

static bool beats_the_blend(Tuner *tuner, const BlendedForecast *blend, const EsocOptions *tuned)
{
    const SeriesProblem *problem = &tuner->problem;
    double error = 0;

    if (blend->test.n_origins < FEWEST_TESTS || problem->options.slope == SWITCH_ON)
        return false;
    run_trial(tuner, tuned);
    for (int k = 0; k < blend->test.n_origins * blend->test.n_steps; k++) {
        int origin = blend->test.origins[k / blend->test.n_steps];
        int t = origin + blend->test.steps[k % blend->test.n_steps] - 1;

        if (t < problem->timeline.n && !isnan(problem->y[t]))
            error += fabs(problem->y[t] - tuner->foresight.levels[origin]);
    }
    return error * problem->scale < CLEAR_SHARE * blend->error;
}

EsocOptions esoc_tune_for_forecasts(Host *host, const Series *series, const EsocOptions *given)
{
    int n = series_timed_rows(series);
    EsocOptions tuned = *given;
    EsocOptions smoothed = *given;

    if (n == 0)
        return tuned;
    smoothed.mu1 = given_or(given->mu1, STIFFEST);

    double *spare = HOST_NEW(host, double, 3 * n);
    Tuner tuner = {host,
                   series_problem(host, series, &smoothed, false),
                   {spare, spare + n},
                   (uint8_t *)(spare + n + n)};
    EsocOptions best = descend(&tuner, given);

    tuned.beta = best.beta;
    tuned.mu1 = best.mu1;
    if (!esoc_is_printed_model(given))
        tuned.threshold = best.threshold;
    if (!given->forecast_by && !esoc_has_smoothing(given)) {
        BlendedForecast blend = test_blend(host, series, &tuned);

        tuned.forecast_by =
            beats_the_blend(&tuner, &blend, &best) ? FORECAST_BY_LEVEL : FORECAST_BY_BLEND;
    }
    series_problem_free(host, &tuner.problem);
    host_free(host, spare);
    return tuned;
}
