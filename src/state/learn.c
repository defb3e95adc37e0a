#include "state/learn.h"

#include "core/order.h"
#include "series/events.h"
#include "state/tables.h"

#define OFFSET_ROWS 31
#define RESTLESS_ROWS 255
#define LARGEST_FLOAT 1e30

static float *to_floats(Host *host, const double *numbers, int count, double factor, bool squared)
{
    float *floats = numbers ? HOST_NEW(host, float, count) : NULL;

    for (int k = 0; numbers && k < count; k++) {
        double number = factor * (squared ? square(numbers[k]) : numbers[k]);

        floats[k] = isnan(number) ? 0 : (float)clamp(number, -LARGEST_FLOAT, LARGEST_FLOAT);
        host_step(host, k);
    }
    return floats;
}

static void learn_tables(Host *host, const SeriesProblem *problem, Learnt *learnt)
{
    double per_unit = problem_per_unit(problem);

    for (int k = 0; k < problem->options.seasons.count; k++) {
        const SeasonAhead *ahead = &problem->ahead[k];
        const double *jitter = problem->variance.jitter[k];
        int n_bins = ahead->cycle.n_bins;

        if (n_bins > 0 && (ahead->profile || jitter))
            learnt->tables[learnt->n_tables++] = (SeasonTable){
                ahead->cycle,
                to_floats(host, ahead->profile, n_bins, per_unit, false),
                to_floats(host, ahead->weekends, n_bins, per_unit, false),
                to_floats(host, jitter, n_bins, problem->variance.per_jitter, true),
            };
    }
}

/* The tables are floats, and on an exact pattern their rounding would be flagged. */
static double variance_of_rounding(const Learnt *learnt)
{
    double largest = 0;

    for (const SeasonTable *table = learnt->tables; table < learnt->tables + learnt->n_tables;
         table++)
        for (int bin = 0; table->profile && bin < table->cycle.n_bins; bin++)
            largest = greater(largest, greater(fabsf(table->profile[bin]),
                                               table->weekends ? fabsf(table->weekends[bin]) : 0));
    return largest > 0 ? square(FLT_EPSILON * largest * (learnt->scale / learnt->options.noise))
                       : 0;
}

static double latest_extra_wander(Host *host, const SeriesProblem *problem)
{
    int n = problem->timeline.n;
    int count = lesser_int(n, RESTLESS_ROWS);
    double sample[RESTLESS_ROWS];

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
        .quantum = problem->quantum,
        .scaling = variance->scaling,
        .by_phase = variance->by_phase,
        .level = variance->latest_level -
                 (n > 0 ? problem_drift_at(problem, n - 1) / problem_per_unit(problem) : 0),
        .regime = variance->latest_regime,
        .least = variance->least,
        .dip = variance->dip,
        .dip_unit = variance->unit,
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
    learn_tables(host, problem, &learnt);
    learnt.least = greater(learnt.least, variance_of_rounding(&learnt));
    return learnt;
}

/* The tables are not quite the seasons that the last rows had, and the level makes up for that. */
static void move_to_tables(Host *host, const Learnt *learnt, int n_settled, Judged *judged)
{
    const EsocFit *fit = &judged->fit;
    int count = lesser_int(n_settled, OFFSET_ROWS);
    Clock clock = clock_of(&learnt->options.zone);
    double offsets[OFFSET_ROWS];

    if (count == 0 || !fit->problem.baseline)
        return;
    for (int k = 0, t = n_settled - count; k < count; k++, t++) {
        Moment moment = {t, fit->series.times ? clock_local(&clock, fit->series.times[t]) : 0};

        offsets[k] = fit->problem.baseline[t] - problem_drift_at(&fit->problem, t) -
                     tables_at(learnt, moment).season;
    }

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
    state_settle(host, &learnt->habits, n_settled, now, &judged);
    move_to_tables(host, learnt, n_settled, &judged);
    return judged;
}
