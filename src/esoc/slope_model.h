/*
 * The model with a slope b, or double exponential smoothing. It has mu2 = 0, and row t lies h_t
 * steps after the one before. In place of the mu1 term of model.h stands
 *
 *   [ mu1_t (beta u_t + gamma (x_{t-1} + h_t b_{t-1}) - x_t)^2 + mu_slope (b_t - b_{t-1})^2 / h_t ]
 *
 * over s_t, and a shift drops both of its parts. With the kinds of the rows fixed, their least cost
 * is a bowl. This file has the step from one row's bowl to the next, in both directions.
 */
#ifndef MIQPTW_ESOC_SLOPE_MODEL_H
#define MIQPTW_ESOC_SLOPE_MODEL_H

#include "esoc/model.h"

typedef struct SlopeRow {
    Row row;
    double steps;
    double slope_variance;
    double weight; /* 1 / s_t */
} SlopeRow;

static inline SlopeRow slope_row(const EsocModel *model, double slack, int t)
{
    Row row = model_row(model, slack, t);
    double steps = model->steps ? model->steps[t] : 1;

    return (SlopeRow){row, steps, row.variance * steps / model->mu_slope, 1 / row.variance};
}

/* What the earlier rows say of this row's slope, and of the level that they foresee for it. */
static inline Bowl bowl_foreseen(const SlopeRow *row, Bowl past)
{
    return bowl_blur_slope(bowl_advance(past, row->steps), row->slope_variance);
}

static inline Bowl bowl_after_kept(const SlopeRow *row, Bowl foreseen)
{
    if (row->row.beta > 0) {
        foreseen = bowl_scale_level(foreseen, row->row.gamma);
        foreseen.level += row->row.beta * row->row.y;
    }
    return bowl_observe(bowl_blur_level(foreseen, row->row.link_variance), row->row.y, row->weight);
}

/* Also for a missing row. */
static inline Bowl bowl_after_outlier(const SlopeRow *row, Bowl foreseen)
{
    foreseen.cost += row->row.lambda;
    return bowl_blur_level(foreseen, blind_variance(&row->row));
}

static inline Bowl bowl_after_shift(const SlopeRow *row, double cost)
{
    return (Bowl){.level = row->row.y, .ll = row->weight, .cost = cost};
}

static inline Bowl bowl_after(const SlopeRow *row, Bowl past, RowKind kind, double shift_penalty)
{
    if (kind == ROW_SHIFT)
        return bowl_after_shift(row, past.cost + shift_penalty);
    if (kind == ROW_KEPT)
        return bowl_after_kept(row, bowl_foreseen(row, past));
    return bowl_after_outlier(row, bowl_foreseen(row, past));
}

/* From the cost of the rows after this one to that with it, up to a constant. */
static inline Bowl bowl_before(const SlopeRow *row, Bowl future, RowKind kind)
{
    if (kind == ROW_SHIFT)
        return (Bowl){0};
    if (kind == ROW_KEPT) {
        future =
            bowl_blur_level(bowl_observe(future, row->row.y, row->weight), row->row.link_variance);
        if (row->row.beta > 0) {
            future.level -= row->row.y;
            future = bowl_scale_level(future, 1 / row->row.gamma);
            future.level += row->row.y;
        }
    } else {
        future = bowl_blur_level(future, blind_variance(&row->row));
    }
    return bowl_advance(bowl_blur_slope(future, row->slope_variance), -row->steps);
}

/*
 * As model_error_weight(). The one-step errors' variance is the geometric mean of the spectrum of
 * the second differences, which is a quadratic in z = 2 - 2 cos w and so factors in closed form.
 */
static inline double slope_error_weight(const EsocModel *model)
{
    double gamma_squared = square(1 - model->beta);
    double linear = (model_slack(model) + square(model->beta)) / gamma_squared;
    double constant = 1 / model->mu_slope;
    double quadratic = 1 / (1 - model->beta);
    double at_ends = (sqrt(constant) + sqrt(constant + 4 * linear + 16 * quadratic)) / 2;
    double inner = sqrt(greater(square(at_ends) - 4 * quadratic, 0));

    return 4 / square(at_ends + inner);
}

#endif
