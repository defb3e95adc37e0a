#include "series/fit.h"

#include "esoc/dp.h"
#include "esoc/slope_dp.h"
#include "esoc/slope_model.h"
#include "series/report.h"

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

static bool choose_kinds(Host *host, const EsocModel *model, bool may_give_up, uint8_t *kinds)
{
    return !isnan(model->mu_slope > 0
                      ? slope_choose_kinds(host, model, may_give_up, kinds, (Foresight){0})
                      : esoc_choose_kinds(host, model, kinds, NULL));
}

/* A trouble is settled whole, and not while it may yet pass, unless the caller has said when. */
static int rows_to_settle(const EsocFit *fit, const StretchFindings *findings, int n_asked)
{
    const Stretches *stretches = &findings->stretches;
    const int64_t *times = fit->series.times;
    int count = lesser_int(n_asked, findings->first_undecided);

    if (!isnan(fit->options.revise))
        return n_asked;
    for (const Stretch *next = stretches->list; next < stretches->list + stretches->count; next++)
        if (next->first < count && next->end > count)
            count = greater_int(next->first, 0);
    /* A scan can only tell rows apart by their times. */
    while (times && count > 0 && count < n_asked && times[count - 1] == times[count])
        count--;
    return count;
}

bool esoc_solve_fit(Host *host, EsocFit *fit, const Hindsight *hindsight, bool may_give_up,
                    int n_settled)
{
    SeriesProblem *problem = &fit->problem;
    int n = fit->n_fitted = problem->timeline.n;

    fit->options = problem->options;
    fit->settled = problem->before.bowl;
    fit->limits = hindsight ? hindsight->limits : no_limits();
    if (n == 0)
        return true;

    Terms terms = terms_of(host, problem, &fit->options);
    const EsocModel *model = &terms.model;
    StretchFindings findings = {.limits = fit->limits, .first_undecided = n};

    fit->options = terms.options;
    fit->kinds = host_resize(host, fit->kinds, n, 2);
    fit->solved_kinds = fit->kinds + n;

    bool solved = choose_kinds(host, model, may_give_up, fit->kinds);

    if (solved && fit->options.stretches == SWITCH_ON)
        findings = bridges_find(host, problem, &terms, fit->kinds, hindsight);
    if (findings.stretches.count > 0) {
        bridges_lay(host, &findings.stretches, problem->y, &terms);
        solved = choose_kinds(host, model, may_give_up, fit->kinds);
    }
    if (solved) {
        double *memory = HOST_NEW(host, double, 3 * n);

        fit->limits = findings.limits;
        fit->n_settled = rows_to_settle(fit, &findings, n_settled);
        fit->settled = cost_of_first_rows(host, model, fit->kinds, fit->n_settled);
        fit->smoothing = (Smoothing){memory, memory + n, memory + 2 * n, problem->y};
        fit->objective = (model->mu_slope > 0 ? slope_smooth : esoc_smooth)(host, model, fit->kinds,
                                                                            fit->smoothing) *
                         problem->scale * problem->scale;
        report_fit(host, &findings.stretches, fit);
    } else {
        problem_scale_rows(host, problem, fit->series.values);
    }
    host_free(host, findings.stretches.list);
    terms_free(host, &terms);
    return solved;
}

static EsocFit estimate_and_solve(Host *host, const Series *series, const EsocOptions *given,
                                  bool looks_ahead, int n_settled)
{
    for (EsocOptions options = *given;; options.slope = SWITCH_OFF) {
        EsocFit fit = {.series = *series,
                       .problem = series_problem(host, series, &options, looks_ahead)};

        if (fit.problem.options.stretches == SWITCH_ON)
            fit.problem.non_negative = !series_has_negatives(host, series);
        if (esoc_solve_fit(host, &fit, NULL, esoc_with_defaults(given).slope != SWITCH_ON,
                           n_settled))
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
