/* From options in the data's units to the model's terms. */
#include "esoc/prepare.h"

/* A shift costs this many outliers, so a step counts once it has lasted three rows. */
#define SHIFT_PENALTY_IN_LAMBDAS 2.5
/* Dearer than keeping any series of readings below ESOC_MAX_READING. */
#define PROHIBITIVE_COST 1e140
/* It adds under 1e-30 for any such reading, and its products with the other terms underflow. */
#define NEGLIGIBLE_MU2 1e-150
/* Unseen, the level may also drift, by about this many noise units a step. */
#define UNSEEN_DRIFT 0.1
#define MOST_LOOSENESS 1e30

static double scaled_cost(const Prepared *prepared, double cost)
{
    return lesser(cost / prepared->scale / prepared->scale, PROHIBITIVE_COST);
}

/* NaN where the square of the data's unit is beyond double precision. */
static double unscaled_cost(const Prepared *prepared, double cost)
{
    double unscaled = cost * prepared->scale * prepared->scale;

    return isnormal(unscaled) ? unscaled : NAN;
}

static void set_lambda(Host *host, const Prepared *prepared, EsocOptions *options, EsocModel *model)
{
    double per_variance = square(options->threshold) * model_error_weight(model);

    if (options->row_lambda) {
        double *row_lambda = HOST_NEW(host, double, model->n);

        for (int t = 0; t < model->n; t++) {
            row_lambda[t] = scaled_cost(prepared, options->row_lambda[t]);
            model->lambda += row_lambda[t] / model->n;
            host_step(host, t);
        }
        model->row_lambda = row_lambda;
    } else if (!isnan(options->lambda)) {
        model->lambda = scaled_cost(prepared, options->lambda);
    } else {
        options->noise = given_or(options->noise, prepared->noise);
        model->lambda =
            lesser(per_variance * square(options->noise / prepared->scale), PROHIBITIVE_COST);
        options->lambda = unscaled_cost(prepared, model->lambda);
    }
    options->noise = given_or(options->noise, sqrt(model->lambda / per_variance) * prepared->scale);
}

static void set_shift_penalty(const Prepared *prepared, EsocOptions *options, EsocModel *model)
{
    if (options->shifts == SWITCH_OFF) {
        model->shift_penalty = INFINITY;
        options->shift_penalty = NAN;
    } else if (isnan(options->shift_penalty)) {
        model->shift_penalty = SHIFT_PENALTY_IN_LAMBDAS * model->lambda;
        options->shift_penalty = unscaled_cost(prepared, model->shift_penalty);
    } else {
        model->shift_penalty = scaled_cost(prepared, options->shift_penalty);
    }
}

/* The level wanders over a gap as it would over as many missing rows. */
static void set_looseness(Host *host, const Prepared *prepared, EsocModel *model)
{
    double slack = model_slack(model);
    double per_step = slack + square(model->beta);

    for (int t = 0; t < model->n; t++) {
        double skipped = t > 0 && timeline_is_gap(&prepared->timeline, t)
                             ? timeline_distance(&prepared->timeline, t - 1, t) - 1
                             : 0;
        double variance = skipped * per_step + square(skipped * UNSEEN_DRIFT);

        prepared->looseness[t] = (float)lesser(1 + variance / slack, MOST_LOOSENESS);
        host_step(host, t);
    }
    model->looseness = prepared->looseness;
}

EsocModel esoc_model_of(Host *host, const Prepared *prepared, EsocOptions *options)
{
    EsocModel model = {
        .n = prepared->timeline.n,
        .y = prepared->y,
        .beta = options->beta,
        .mu1 = options->mu1,
        .mu2 = options->mu2 < NEGLIGIBLE_MU2 ? 0 : options->mu2,
        .variance = prepared->variance,
    };

    set_lambda(host, prepared, options, &model);
    set_shift_penalty(prepared, options, &model);
    if (prepared->looseness)
        set_looseness(host, prepared, &model);
    return model;
}
