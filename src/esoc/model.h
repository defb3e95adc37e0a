/*
 * The ESOC model, with u = y - o and gamma = 1 - beta:
 *
 *   sum over t of  [ (u_t - x_t)^2 + mu2 o_t^2 + mu1_t (beta u_t + gamma x_{t-1} - x_t)^2 ] / s_t
 *                  + lambda_t z_t
 *
 * The paper has s_t = 1 and one mu1. A shift drops its row's mu1 term for a penalty; a missing row
 * is an outlier with lambda = mu2 = 0.
 *
 * With the kinds of rows 1..t fixed, their least cost is a parabola in x_t. This file has the step
 * from one row's parabola to the next, in both directions.
 */
#ifndef MIQPTW_ESOC_MODEL_H
#define MIQPTW_ESOC_MODEL_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

#include "esoc/bowl.h"

/* Scaled readings stay below this, so that their squares vanish against FLAT_VARIANCE. */
#define ESOC_MAX_READING 1e60
/* Stands for a level about which nothing is known, without a special case in each formula. */
#define FLAT_VARIANCE 1e200
/* Quantised data is full of ties; this share of a penalty keeps rounding from deciding them. */
#define TIE_TOLERANCE 1e-12
/* Bounds are widened by this share, so that no optimum lies on their edge. */
#define BOUND_SAFETY 1e-6

typedef enum RowKind {
    ROW_KEPT,
    ROW_OUTLIER,
    ROW_SHIFT,
    ROW_MISSING,
} RowKind;

typedef struct EsocModel {
    int n;
    const double *y; /* [n], centred and scaled; NaN where missing */
    double beta;
    double mu1;
    double mu2;
    double lambda;
    double shift_penalty;     /* INFINITY for no shifts */
    const double *row_lambda; /* [n] in place of lambda, or NULL */
    const float *variance;    /* [n] s_t, or NULL for 1 */
    const float *looseness;   /* [n] mu1 / mu1_t, or NULL for 1 */
    double mu_slope;          /* above 0 for the model of slope_model.h */
    const float *steps;       /* [n] its h_t, or NULL for 1 */
    Bowl outset;              /* the cost of rows before the first; flat if there are none */
} EsocModel;

/* The model's terms for one row. */
typedef struct Row {
    double y;
    double beta;
    double gamma;
    double mu2;
    double lambda;
    double variance;      /* s_t */
    double link_variance; /* s_t / mu1_t */
} Row;

/* (x - mean)^2 / variance + cost: the least cost of the rows up to here, given the level x. */
typedef struct Past {
    double variance;
    double mean;
    double cost;
} Past;

/* curvature (x - mean)^2 + a constant: the least cost of the later rows, given the level x. */
typedef struct Future {
    double curvature;
    double mean;
} Future;

/* 1 / mu1, kept finite: with mu1 = 0 the rows are independent to far below rounding error. */
static inline double model_slack(const EsocModel *model)
{
    return 1 / greater(model->mu1, 1e-30);
}

/* `slack` is model_slack(), which callers hoist out of their loops. */
static inline Row model_row(const EsocModel *model, double slack, int t)
{
    double variance = model->variance ? model->variance[t] : 1;
    bool missing = isnan(model->y[t]);
    double lambda = model->row_lambda ? model->row_lambda[t] : model->lambda;

    return (Row){
        .y = model->y[t],
        .beta = model->beta,
        .gamma = 1 - model->beta,
        .mu2 = missing ? 0 : model->mu2,
        .lambda = missing ? 0 : lambda,
        .variance = variance,
        .link_variance = variance * (model->looseness ? slack * model->looseness[t] : slack),
    };
}

/* The least positive lambda, which sets the scale of ties; 0 if there is none. */
static inline double model_least_lambda(const EsocModel *model)
{
    const double *lambdas = model->row_lambda ? model->row_lambda : &model->lambda;
    double least = INFINITY;

    for (int t = 0; t < (model->row_lambda ? model->n : 1); t++)
        if (lambdas[t] > 0)
            least = lesser(least, lambdas[t]);
    return least < INFINITY ? least : 0;
}

/*
 * Without a cap on costs, one wild reading makes the candidates grow with the series. So a search
 * allows shifts, ever dearer from this on: an optimum that uses none is also optimal without them.
 */
static inline double model_first_penalty(const EsocModel *model, double least_lambda)
{
    if (model->shift_penalty < INFINITY)
        return model->shift_penalty;
    return least_lambda > 0 ? 4 * least_lambda : 1;
}

static inline Past past_of_nothing(void)
{
    return (Past){FLAT_VARIANCE, 0, 0};
}

static inline Past past_at_outset(const EsocModel *model)
{
    return model->outset.ll > 1 / FLAT_VARIANCE
               ? (Past){1 / model->outset.ll, model->outset.level, 0}
               : past_of_nothing();
}

/* The variance of x_t - beta u_t, as the earlier rows see it. */
static inline double carried_variance(const Row *row, Past past)
{
    return square(row->gamma) * past.variance + row->link_variance;
}

/* How far the level can wander over a row whose reading does not count. */
static inline double blind_variance(const Row *row)
{
    return (row->link_variance + square(row->beta) * row->variance) / square(row->gamma);
}

static inline Past past_after_kept(const Row *row, Past past)
{
    double carried = carried_variance(row, past);
    double precision = 1 / (carried + row->variance);
    double error = row->y - past.mean;

    return (Past){
        .variance = row->variance * carried * precision,
        .mean = past.mean + error * ((carried + row->beta * row->variance) * precision),
        .cost = past.cost + square(error * row->gamma) * precision,
    };
}

/* Also for a missing row. */
static inline Past past_after_outlier(const Row *row, Past past)
{
    if (row->mu2 == 0)
        return (Past){past.variance + blind_variance(row), past.mean, past.cost + row->lambda};

    double carried = carried_variance(row, past);
    double s = row->variance;
    double precision = 1 / (square(row->gamma) * s + row->mu2 * (carried + s));
    double error = row->y - past.mean;

    return (Past){
        .variance = s * ((carried * (1 + row->mu2) + square(row->beta) * s) * precision),
        .mean = past.mean + error * (row->mu2 * (carried + row->beta * s) * precision),
        .cost = past.cost + row->lambda + square(error * row->gamma) * (row->mu2 * precision),
    };
}

static inline Past past_after_shift(const Row *row, Past past, double penalty)
{
    return (Past){row->variance, row->y, past.cost + penalty};
}

static inline Past past_after(const Row *row, Past past, RowKind kind, double shift_penalty)
{
    if (kind == ROW_KEPT)
        return past_after_kept(row, past);
    if (kind == ROW_SHIFT)
        return past_after_shift(row, past, shift_penalty);
    return past_after_outlier(row, past);
}

static inline Future future_before(const Row *row, Future future, RowKind kind)
{
    double b = future.curvature;
    double s = row->variance;

    if (kind == ROW_SHIFT)
        return (Future){0, 0};
    if (kind == ROW_KEPT) {
        double total = 1 + b * s;

        return (Future){
            .curvature = square(row->gamma) * total / (row->link_variance * total + s),
            .mean = row->y + (future.mean - row->y) * (b * s / (total * row->gamma)),
        };
    }
    if (row->mu2 == 0)
        return (Future){b / (1 + b * blind_variance(row)), future.mean};

    /* The reading pulls on u_t by mu2 and the later rows pull on x_t by b. */
    double pull = b * s * (1 + row->mu2) + row->mu2;
    double give = s * (square(row->gamma) + row->mu2 + square(row->beta) * b * s);
    double share = row->mu2 * (row->gamma - row->beta * b * s) / (row->gamma * pull);

    return (Future){
        .curvature = square(row->gamma) * pull / (row->link_variance * pull + give),
        .mean = future.mean + (row->y - future.mean) * share,
    };
}

/*
 * The cost of a kept row per squared one-step error, far into a series without flags. It is the
 * fixed point of past_after_kept(), and turns a threshold in noise units into lambda.
 */
static inline double model_error_weight(const EsocModel *model)
{
    double gamma_squared = square(1 - model->beta);
    double slack = model_slack(model);
    double half = (slack - model->beta * (2 - model->beta)) / 2;
    double root = sqrt(square(half) + slack);
    double carried = half >= 0 ? half + root : slack / (root - half);

    return gamma_squared / (carried + 1);
}

#endif
