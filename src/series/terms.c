#include "series/terms.h"

#include "esoc/slope_model.h"

/* A shift costs this many outliers, so a step counts once it has lasted three rows. */
#define SHIFT_PENALTY_IN_LAMBDAS 2.5
/* Dearer than keeping any series of readings below ESOC_MAX_READING. */
#define PROHIBITIVE_COST 1e140
/* It adds under 1e-30 for any such reading, and its products with the other terms underflow. */
#define NEGLIGIBLE_MU2 1e-150
/* Unseen, the level may also drift, by about this many noise units a step. */
#define UNSEEN_DRIFT 0.1
#define MOST_LOOSENESS 1e30
#define MOST_STEPS 1e6

static double scaled_cost(const SeriesProblem *problem, double cost)
{
    return lesser(cost / problem->scale / problem->scale, PROHIBITIVE_COST);
}

/* NaN where the square of the data's unit is beyond double precision. */
static double unscaled_cost(const SeriesProblem *problem, double cost)
{
    double unscaled = cost * problem->scale * problem->scale;

    return isnormal(unscaled) ? unscaled : NAN;
}

static void set_lambda(Host *host, const SeriesProblem *problem, EsocOptions *options,
                       EsocModel *model)
{
    double per_variance =
        square(options->threshold) *
        (model->mu_slope > 0 ? slope_error_weight(model) : model_error_weight(model));

    if (options->row_lambda) {
        double *row_lambda = HOST_NEW(host, double, model->n);

        for (int t = 0; t < model->n; t++) {
            row_lambda[t] = scaled_cost(problem, options->row_lambda[t]);
            model->lambda += row_lambda[t] / model->n;
            host_step(host, t);
        }
        model->row_lambda = row_lambda;
    } else if (!isnan(options->lambda)) {
        model->lambda = scaled_cost(problem, options->lambda);
    } else {
        options->noise = given_or(options->noise, problem->noise);
        model->lambda =
            lesser(per_variance * square(options->noise / problem->scale), PROHIBITIVE_COST);
        options->lambda = unscaled_cost(problem, model->lambda);
    }
    options->noise = given_or(options->noise, sqrt(model->lambda / per_variance) * problem->scale);
}

static void discount_dips(Host *host, const Variance *variance, EsocModel *model)
{
    double *row_lambda = HOST_NEW(host, double, model->n);

    for (int t = 0; t < model->n; t++) {
        row_lambda[t] = model->row_lambda ? model->row_lambda[t] : model->lambda;
        host_step(host, t);
    }
    for (int k = 0; k < variance->n_dips; k++)
        row_lambda[variance->dips[k].row] *= variance->dips[k].share;
    host_free(host, (void *)model->row_lambda);
    model->row_lambda = row_lambda;
}

static void set_shift_penalty(const SeriesProblem *problem, EsocOptions *options, EsocModel *model)
{
    if (options->shifts == SWITCH_OFF) {
        model->shift_penalty = INFINITY;
        options->shift_penalty = NAN;
    } else if (isnan(options->shift_penalty)) {
        model->shift_penalty = SHIFT_PENALTY_IN_LAMBDAS * model->lambda;
        options->shift_penalty = unscaled_cost(problem, model->shift_penalty);
    } else {
        model->shift_penalty = scaled_cost(problem, options->shift_penalty);
    }
}

static double rows_skipped(const SeriesProblem *problem, int t)
{
    if (t == 0 || problem->options.gaps != SWITCH_ON)
        return problem->options.gaps == SWITCH_ON ? problem->before.skipped : 0;
    return timeline_is_gap(&problem->timeline, t)
               ? timeline_distance(&problem->timeline, t - 1, t) - 1
               : 0;
}

/* The level wanders over a gap as it would over as many missing rows. */
static void set_looseness(Host *host, const SeriesProblem *problem, EsocModel *model)
{
    double slack = model_slack(model);
    double per_step = slack + square(model->beta);
    float *looseness = HOST_NEW(host, float, model->n);

    for (int t = 0; t < model->n; t++) {
        double skipped = rows_skipped(problem, t);
        double variance = skipped * per_step + square(skipped * UNSEEN_DRIFT) +
                          (problem->variance.extra_wander ? problem->variance.extra_wander[t] : 0);

        if (model->mu_slope > 0 && skipped > 0)
            variance += skipped * (skipped + 1) * (2 * skipped + 1) / (6 * model->mu_slope);
        looseness[t] = (float)lesser(1 + variance / slack, MOST_LOOSENESS);
        host_step(host, t);
    }
    model->looseness = looseness;
}

static void set_steps(Host *host, const SeriesProblem *problem, EsocModel *model)
{
    float *steps = HOST_NEW(host, float, model->n);

    for (int t = 0; t < model->n; t++) {
        steps[t] = (float)lesser(1 + rows_skipped(problem, t), MOST_STEPS);
        host_step(host, t);
    }
    model->steps = steps;
}

Terms terms_of(Host *host, const SeriesProblem *problem, const EsocOptions *options)
{
    Terms terms = {.options = *options,
                   .scale = problem->scale,
                   .model = {
                       .n = problem->timeline.n,
                       .y = problem->y,
                       .beta = options->beta,
                       .mu1 = options->mu1,
                       .mu2 = options->mu2 < NEGLIGIBLE_MU2 ? 0 : options->mu2,
                       .variance = problem->variance.rows,
                       .mu_slope = given_or(options->mu_slope, 0),
                       .outset = problem->before.bowl,
                   }};

    set_lambda(host, problem, &terms.options, &terms.model);
    if (problem->variance.n_dips > 0)
        discount_dips(host, &problem->variance, &terms.model);
    set_shift_penalty(problem, &terms.options, &terms.model);
    if (options->gaps == SWITCH_ON || problem->variance.extra_wander)
        set_looseness(host, problem, &terms.model);
    if (options->gaps == SWITCH_ON && terms.model.mu_slope > 0)
        set_steps(host, problem, &terms.model);
    return terms;
}

void terms_loosen(Host *host, Terms *terms, int t, double variance)
{
    EsocModel *model = &terms->model;
    float *looseness = (float *)model->looseness;

    if (!looseness) {
        model->looseness = looseness = HOST_NEW(host, float, model->n);
        for (int k = 0; k < model->n; k++) {
            looseness[k] = 1;
            host_step(host, k);
        }
    }
    looseness[t] = (float)lesser(looseness[t] + variance / model_slack(model), MOST_LOOSENESS);
}

void terms_free(Host *host, const Terms *terms)
{
    host_free(host, (void *)terms->model.row_lambda);
    host_free(host, (void *)terms->model.looseness);
    host_free(host, (void *)terms->model.steps);
}
