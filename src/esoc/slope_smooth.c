/*
 * As smooth.c, with a slope. A bowl for every row would double a fit's memory, so the forward pass
 * keeps one for each block, and the backward pass works the block's own out again.
 */
#include "esoc/slope_model.h"
#include "esoc/smooth.h"

#define BLOCK 512

typedef struct Point {
    double level;
    double slope;
} Point;

/* Where the sum is flat, it is the lowest point of whichever says more. */
static Point lowest_of_sum(const Bowl *a, const Bowl *b)
{
    double determinant = determinant_of_sum(a, b);
    double x = b->level - a->level;
    double y = b->slope - a->slope;
    double by_level = b->ll * x + b->ls * y;
    double by_slope = b->ls * x + b->ss * y;

    if (!(determinant > 0) || a->ll == 0)
        return a->ll == 0 && b->ll > 0 ? (Point){b->level, b->slope} : (Point){a->level, a->slope};
    return (Point){
        a->level + (a->ss * by_level - a->ls * by_slope + b->determinant * x) / determinant,
        a->slope + (a->ll * by_slope - a->ls * by_level + b->determinant * y) / determinant,
    };
}

/*
 * The reading that would cost the least. The pull on the level tells how far its link is stretched.
 */
static double expected_reading(const SlopeRow *row, Bowl foreseen, const Bowl *future)
{
    Bowl blind = bowl_after_outlier(row, foreseen);
    Point point = lowest_of_sum(&blind, future);
    double pull = blind.ll * (point.level - blind.level) + blind.ls * (point.slope - blind.slope);

    return point.level + row->row.beta * row->row.variance / row->row.gamma * pull;
}

/* Of the whole series' least cost, in u_t. */
static double curvature_in_reading(const SlopeRow *row, Bowl foreseen, const Bowl *future)
{
    double gamma = row->row.gamma;
    Bowl past = bowl_blur_level(bowl_scale_level(foreseen, gamma), row->row.link_variance);
    double ss = past.ss + future->ss;
    /* With the slope eliminated, a quadratic in the past's level and the future's remains. */
    double in_past = ss > 0 ? (past.determinant + past.ll * future->ss) / ss : past.ll;
    double in_future = ss > 0 ? (future->determinant + future->ll * past.ss) / ss : future->ll;
    double across = ss > 0 ? -past.ls * future->ls / ss : 0;
    double determinant = ss > 0
                             ? (past.determinant * future->ll + future->determinant * past.ll) / ss
                             : past.ll * future->ll;

    return (square(row->row.beta) * determinant +
            row->weight * (square(gamma) * in_past + 2 * gamma * across + in_future)) /
           (in_past + 2 * across + in_future + row->weight);
}

/*
 * Fills pasts[0..end-first] from pasts[0], the bowl before row `first`, and returns the rows' cost.
 */
static double pass_forward(const EsocModel *model, const uint8_t *kinds, int first, int end,
                           Bowl *pasts)
{
    double slack = model_slack(model);

    pasts[0].cost = 0;
    for (int t = first; t < end; t++) {
        SlopeRow row = slope_row(model, slack, t);

        pasts[t - first + 1] = bowl_after(&row, pasts[t - first], kinds[t], model->shift_penalty);
    }
    return pasts[end - first].cost;
}

static Bowl pass_back(const EsocModel *model, const uint8_t *kinds, int first, int end,
                      const Bowl *pasts, Bowl future, Smoothing out)
{
    double slack = model_slack(model);

    for (int t = end - 1; t >= first; t--) {
        SlopeRow row = slope_row(model, slack, t);
        Bowl foreseen = kinds[t] == ROW_SHIFT ? (Bowl){0} : bowl_foreseen(&row, pasts[t - first]);
        double curvature = curvature_in_reading(&row, foreseen, &future);
        double lambda = model->row_lambda ? model->row_lambda[t] : model->lambda;
        bool is_kept = kinds[t] == ROW_KEPT || kinds[t] == ROW_SHIFT;

        out.level[t] = lowest_of_sum(&pasts[t - first + 1], &future).level;
        out.expected[t] = curvature > 0 ? expected_reading(&row, foreseen, &future) : out.level[t];
        out.reach[t] = curvature > 0 ? sqrt(lambda / curvature) : INFINITY;
        out.cleaned[t] = is_kept ? row.row.y : out.expected[t];
        future = bowl_before(&row, future, kinds[t]);
    }
    return future;
}

double slope_smooth(Host *host, const EsocModel *model, const uint8_t *kinds, Smoothing out)
{
    int n_blocks = (model->n + BLOCK - 1) / BLOCK;
    Bowl *starts = HOST_NEW(host, Bowl, n_blocks + 1 + lesser_int(model->n, BLOCK) + 1);
    Bowl *pasts = starts + n_blocks + 1;
    Bowl future = {0};
    double objective = 0;

    starts[0] = model->outset;
    for (int block = 0; block < n_blocks; block++) {
        int end = lesser_int((block + 1) * BLOCK, model->n);

        pasts[0] = starts[block];
        objective += pass_forward(model, kinds, block * BLOCK, end, pasts);
        starts[block + 1] = pasts[end - block * BLOCK];
        host_work(host, BLOCK);
    }
    for (int block = n_blocks - 1; block >= 0; block--) {
        int end = lesser_int((block + 1) * BLOCK, model->n);

        pasts[0] = starts[block];
        pass_forward(model, kinds, block * BLOCK, end, pasts);
        future = pass_back(model, kinds, block * BLOCK, end, pasts, future, out);
        host_work(host, BLOCK);
    }
    host_free(host, starts);
    return objective;
}
