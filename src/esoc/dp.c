#include "esoc/dp.h"

#include "esoc/search.h"

/*
 * Bounds the future of every row, whatever kinds the later rows have.
 *
 * No future is steeper than the one that keeps every row. A step back moves its mean to
 * y + rho (mean - y), where 0 <= rho <= max(1, b s / ((1 + b s) gamma)). The past's mean is an
 * average of readings and the level lies between the two means, which gives its range. For a
 * constant s, rho <= 1 and the range is that of the readings.
 */
static void bound_futures(Search *search, float *steepest)
{
    const EsocModel *model = search->model;
    double slack = model_slack(model);
    Future all_kept = {0, 0};
    double low = lesser(model->outset.level, 0);
    double high = greater(model->outset.level, 0);

    for (int t = model->n - 1; t >= 0; t--) {
        Row row = model_row(model, slack, t);
        double pull = all_kept.curvature * row.variance;

        host_step(search->host, t);
        steepest[t] = (float)greater(all_kept.curvature * (1 + BOUND_SAFETY), 1e-30);
        all_kept = future_before(&row, all_kept, isnan(row.y) ? ROW_MISSING : ROW_KEPT);
        if (isnan(row.y))
            continue;
        low = lesser(low, row.y);
        high = greater(high, row.y);
        if (pull * row.beta > row.gamma) {
            double rho = pull / ((1 + pull) * row.gamma);

            low = greater(row.y + rho * (low - row.y), -1e10 * ESOC_MAX_READING);
            high = lesser(row.y + rho * (high - row.y), 1e10 * ESOC_MAX_READING);
        }
    }
    search->low = low - BOUND_SAFETY * (high - low + 1);
    search->high = high + BOUND_SAFETY * (high - low + 1);
    search->steepest = steepest;
}

/* Returns the number of shifts in the solution. */
static int run(Search *search, double shift_penalty, double least_lambda, uint8_t *kinds)
{
    const EsocModel *model = search->model;

    search->shift_penalty = shift_penalty;
    /* The swap behind the cap passes over flagged rows, so their cost must not depend on x. */
    search->cap = model->mu2 == 0 ? shift_penalty * (1 + BOUND_SAFETY) : INFINITY;
    search->tolerance = TIE_TOLERANCE * lesser(least_lambda, shift_penalty);
    search->best = search->shortlist[0] = (Candidate){past_at_outset(model), NO_EVENT};
    search->n_shortlisted = 1;
    for (int t = 0; t < model->n;) {
        if (search->cap < INFINITY)
            t = search_by_shortlist(search, t);
        if (t < model->n)
            t = search_by_envelope(search, t);
    }
    for (int t = 0; t < model->n; t++) {
        kinds[t] = isnan(model->y[t]) ? ROW_MISSING : ROW_KEPT;
        host_step(search->host, t);
    }
    return history_replay(&search->history, search->best.event, kinds);
}

double esoc_choose_kinds(Host *host, const EsocModel *model, uint8_t *kinds, double *forecasts)
{
    Search search = {
        .host = host, .model = model, .history = history_create(host), .forecasts = forecasts};
    float *steepest = HOST_NEW(host, float, model->n);
    double least_lambda = model_least_lambda(model);
    double penalty =
        model->mu2 > 0 ? model->shift_penalty : model_first_penalty(model, least_lambda);

    bound_futures(&search, steepest);
    while (run(&search, penalty, least_lambda, kinds) > 0 && model->shift_penalty == INFINITY)
        penalty *= 4;
    host_free(host, steepest);
    host_free(host, search.history.events);
    host_free(host, search.envelope.pieces);
    host_free(host, search.kept.pieces);
    host_free(host, search.flagged.pieces);
    envelope_scratch_free(host, &search.scratch);
    return (double)search.total_pieces / model->n;
}
