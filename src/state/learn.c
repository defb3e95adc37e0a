#include "state/learn.h"

#include "core/order.h"
#include "series/events.h"
#include "state/tables.h"

#define OFFSET_ROWS 31
#define LATEST_ROWS 255

/* The tables are floats, and on an exact pattern their rounding would be flagged. */
static double variance_of_rounding(const Learnt *learnt)
{
    double largest = tables_largest(&learnt->tables);

    return largest > 0 ? square(FLT_EPSILON * largest * (learnt->scale / learnt->options.noise))
                       : 0;
}

static double latest_extra_wander(Host *host, const SeriesProblem *problem)
{
    int n = problem->timeline.n;
    int count = lesser_int(n, LATEST_ROWS);
    double sample[LATEST_ROWS];

    if (!problem->variance.extra_wander)
        return 0;
    for (int k = 0; k < count; k++)
        sample[k] = problem->variance.extra_wander[n - 1 - k];
    return select_median(host, sample, count);
}

static Learnt learnt_from(Host *host, const EsocFit *fit, const EsocOptions *given)
{
    const SeriesProblem *problem = &fit->problem;
    const Variance *variance = &problem->variance;
    int n = fit->n_fitted;
    EsocOptions defaults = esoc_with_defaults(given);
    Learnt learnt = {
        .options = fit->options,
        .has_times = fit->series.times != NULL,
        .may_drop_slope = defaults.slope != SWITCH_ON,
        .non_negative = problem->non_negative,
        .n_rows = n,
        .first_time = fit->series.times && n > 0 ? fit->series.times[0] : 0,
        .step = problem->timeline.times ? problem->timeline.step : 0,
        .centre = isnan(problem->centre) ? 0 : problem->centre,
        .scale = problem->scale,
        .unit = problem->unit,
        .drift = problem->drift,
        .noise = variance->model,
        .dips = variance->dip_model,
        .level = variance->latest_level -
                 (n > 0 ? problem_drift_at(problem, n - 1) / problem_per_unit(problem) : 0),
        .regime = variance->latest_regime,
        .ramp_noise =
            variance->follows_ramps ? variance->noise.deviation * problem_per_unit(problem) : 0,
        .extra_wander = latest_extra_wander(host, problem),
    };

    /* Later rows may have the gaps that these did not, and have no lambda of their own. */
    learnt.options.gaps = switch_of(defaults.gaps == SWITCH_ON && learnt.step > 0);
    learnt.options.noise = given_or(fit->options.noise, problem->noise);
    if (problem->n_readings < FEWEST_READINGS_LEARNT && isnan(given->noise) &&
        !esoc_is_printed_model(given))
        learnt_forget_noise(&learnt);
    learnt.tables = tables_learn(host, problem);
    learnt.noise.least = greater(learnt.noise.least, variance_of_rounding(&learnt));
    return learnt;
}

/* The tables are not quite the seasons that the last rows had, and the level makes up for that. */
static void move_to_tables(Host *host, const Learnt *learnt, int n_settled, Judged *judged)
{
    const EsocFit *fit = &judged->fit;
    int count = lesser_int(n_settled, OFFSET_ROWS);
    double offsets[OFFSET_ROWS];

    if (count == 0 || !fit->problem.baseline)
        return;

    Foreseen *foreseen = tables_foresee(host, &learnt->tables, &fit->problem, &fit->series,
                                        n_settled - count, n_settled);

    for (int k = 0, t = n_settled - count; k < count; k++, t++)
        offsets[k] =
            fit->problem.baseline[t] - problem_drift_at(&fit->problem, t) - foreseen[k].season;
    host_free(host, foreseen);

    double offset = select_median(host, offsets, count);

    judged->position.bowl.level += offset;
    for (int k = 0; k < judged->position.n_recent; k++)
        judged->position.recent[k] += offset;
}

Judged state_learn(Host *host, const Series *series, const EsocOptions *options, int n_settled,
                   int64_t now, Learnt *learnt)
{
    if (options->row_lambda)
        host_fail(host, STATUS_INVALID_INPUT, "option \"lambda\" must be one number in a state",
                  NULL, "Later rows would have none.");

    Judged judged = {.fit = esoc_fit_ahead(host, series, options, n_settled)};
    Sightings rows = sightings_of(host, &judged.fit);

    *learnt = learnt_from(host, &judged.fit, options);
    learnt->habits = habits_of(host, &rows);
    host_free(host, (void *)rows.source);
    state_settle(host, &learnt->habits, now, &judged);
    move_to_tables(host, learnt, judged.fit.n_settled, &judged);
    judged.position.jobs =
        jobs_learnt_until(host, &learnt->tables, &judged.fit.problem, judged.fit.n_settled);
    return judged;
}
