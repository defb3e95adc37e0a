/* One pass forward for each row's past and one back for its future; together they fix the row. */
#include "esoc/smooth.h"

/* A cost this flat comes from FLAT_VARIANCE alone: no other row says anything about this one. */
#define NO_CURVATURE 1e-140

typedef struct Expectation {
    double mean;
    double curvature;
} Expectation;

/* The least cost of the whole series, as a parabola in u_t. */
static inline Expectation expect(const Row *row, Past before, Future after)
{
    double carried = carried_variance(row, before);
    double s = row->variance;
    double b = after.curvature;
    double total = square(row->gamma) + b * (carried + square(row->beta) * s);

    return (Expectation){
        .mean = before.mean + (after.mean - before.mean) * (b * (carried + row->beta * s) / total),
        .curvature = total / (carried * (1 + b * s) + s),
    };
}

double esoc_smooth(Host *host, const EsocModel *model, const uint8_t *kinds, Smoothing out)
{
    double slack = model_slack(model);
    Past past = past_at_outset(model);
    Future future = {0, 0};
    double objective = 0;

    /* The output arrays hold the pasts until the second pass needs their place. */
    for (int t = 0; t < model->n; t++) {
        Row row = model_row(model, slack, t);

        host_step(host, t);
        past.cost = 0;
        past = past_after(&row, past, kinds[t], model->shift_penalty);
        out.level[t] = past.mean;
        out.reach[t] = past.variance;
        objective += past.cost;
    }
    for (int t = model->n - 1; t >= 0; t--) {
        Row row = model_row(model, slack, t);
        Past before = kinds[t] == ROW_SHIFT ? past_of_nothing()
                      : t == 0              ? past_at_outset(model)
                                            : (Past){out.reach[t - 1], out.level[t - 1], 0};
        Expectation expectation = expect(&row, before, future);
        double curvature = expectation.curvature;
        double ratio = out.reach[t] * future.curvature;
        /* What is left of the row's cost when it is flagged; none, with mu2 = 0. */
        double residue = row.mu2 > 0 ? row.mu2 / (row.mu2 + curvature * row.variance) : 0;
        double lambda = model->row_lambda ? model->row_lambda[t] : model->lambda;

        host_step(host, t);
        out.level[t] += (future.mean - out.level[t]) * (ratio / (1 + ratio));
        if (curvature > NO_CURVATURE) {
            out.expected[t] = expectation.mean;
            out.reach[t] = sqrt(lambda * (curvature + row.mu2 / row.variance)) / curvature;
        } else {
            out.expected[t] = out.level[t];
            out.reach[t] = INFINITY;
        }
        if (kinds[t] == ROW_KEPT || kinds[t] == ROW_SHIFT)
            out.cleaned[t] = row.y;
        else
            out.cleaned[t] =
                out.expected[t] + (residue > 0 ? residue * (row.y - out.expected[t]) : 0);
        future = future_before(&row, future, kinds[t]);
    }
    return objective;
}
