#include "state/resume.h"

#include "estimate/wander.h"
#include "state/tables.h"

#define LEAST_VARIANCE 1e-20
#define LARGEST_VARIANCE 1e30

static Before before_of(const Learnt *learnt, const Position *position, const Timeline *timeline)
{
    Before before = {position->last.n, (double)position->last.n, 0, position->bowl};

    if (timeline->times && timeline->n > 0) {
        double steps = ((double)timeline->times[0] - (double)position->last.time) / learnt->step;

        before.distance = ((double)timeline->times[0] - (double)learnt->first_time) / learnt->step;
        before.skipped = position->last.n > 0 && steps > 1 + STEP_JITTER ? steps - 1 : 0;
    }
    return before;
}

/* The baseline, the variance and any dip of each row, as variance_of() puts them together. */
static void foresee_rows(Host *host, const Learnt *learnt, const Series *rows,
                         SeriesProblem *problem)
{
    Variance *variance = &problem->variance;
    const PhaseNoise *phases = &learnt->by_phase;
    double per_unit = problem_per_unit(problem);
    Clock clock = clock_of(&learnt->options.zone);
    int capacity = 0;

    for (int t = 0; t < problem->timeline.n; t++) {
        Moment moment = {problem->before.n_rows + t,
                         rows->times ? clock_local(&clock, rows->times[t]) : 0};
        Foreseen foreseen = tables_at(learnt, moment);
        double drift = problem_drift_at(problem, t);
        double level = learnt->level + drift / per_unit;
        double season = foreseen.season / per_unit;
        double own = scaling_variance(&learnt->scaling, level, season) * learnt->regime *
                     (phases->count ? phases->variances[phase_of(phases->season, phases->count,
                                                                 moment_in(moment, phases->season))]
                                    : 1);

        problem->baseline[t] = foreseen.season + drift;
        variance->rows[t] = (float)clamp(greater(own, greater(foreseen.jitter, learnt->least)),
                                         LEAST_VARIANCE, LARGEST_VARIANCE);

        double share = learnt->dip > 0
                           ? dip_variance(learnt->dip, learnt->quantum,
                                          rows->values[t] / learnt->unit, level, season) /
                                 (square(learnt->dip_unit) * variance->rows[t])
                           : INFINITY;

        if (share < 1) {
            HOST_RESERVE(host, variance->dips, capacity, variance->n_dips + 1);
            variance->dips[variance->n_dips++] = (Dip){t, share};
        }
        host_work(host, 8);
    }
}

/* A ramp may have begun among the settled rows, so the last of those go in front. */
static float *wander_of_rows(Host *host, const Learnt *learnt, const Position *position,
                             const SeriesProblem *problem)
{
    int n = problem->timeline.n;
    int lead = position->n_recent;
    double *y = HOST_NEW(host, double, lead + n);
    float *variance = HOST_NEW(host, float, lead + n);
    int32_t *known = HOST_NEW(host, int32_t, lead + n);
    Readings readings = {.timeline.n = lead + n, .rows = known};

    for (int k = 0; k < lead + n; k++) {
        y[k] = k < lead ? position->recent[k] : problem->y[k - lead];
        variance[k] = k < lead ? 1 : problem->variance.rows[k - lead];
        known[readings.n_rows] = k;
        readings.n_rows += !isnan(y[k]);
        host_step(host, k);
    }

    float *on_ramps = ramp_wander(host, &(Moves){&readings, y, variance, 0}, learnt->ramp_noise);

    for (int t = 0; t < n; t++) {
        variance[t] = (float)greater(on_ramps ? on_ramps[lead + t] : 0, learnt->extra_wander);
        host_step(host, t);
    }
    host_free(host, on_ramps);
    host_free(host, known);
    host_free(host, y);
    return variance;
}

static SeriesProblem problem_of(Host *host, const Learnt *learnt, const Position *position,
                                const Series *rows)
{
    int n = series_timed_rows(rows);
    Timeline timeline = {n, learnt->step > 0 ? rows->times : NULL, learnt->step, learnt->step};
    SeriesProblem problem = {
        .timeline = timeline,
        .options = learnt->options,
        .centre = learnt->centre,
        .scale = learnt->scale,
        .unit = learnt->unit,
        .drift = learnt->drift,
        .y = HOST_NEW(host, double, n),
        .baseline = HOST_NEW(host, double, n),
        .variance = {.rows = HOST_NEW(host, float, n),
                     .scaling = learnt->scaling,
                     .by_phase = learnt->by_phase},
        .non_negative = learnt->non_negative,
        .before = before_of(learnt, position, &timeline),
    };

    foresee_rows(host, learnt, rows, &problem);
    problem_scale_rows(host, &problem, rows->values);
    for (int t = 0; t < n; t++)
        problem.non_negative &= !(rows->values[t] < 0);
    if (learnt->ramp_noise > 0)
        problem.variance.extra_wander = wander_of_rows(host, learnt, position, &problem);
    return problem;
}

Judged state_resume(Host *host, const Learnt *learnt, const Position *position, const Series *rows,
                    int n_settled, int64_t now)
{
    Judged judged = {{.series = *rows, .problem = problem_of(host, learnt, position, rows)},
                     .position = *position};
    SeriesProblem *problem = &judged.fit.problem;

    while (!esoc_solve_fit(host, &judged.fit, learnt->may_drop_slope, n_settled)) {
        problem->options.mu_slope = NAN;
        problem->before.bowl =
            (Bowl){.level = position->bowl.level, .ll = bowl_level_curvature(&position->bowl)};
    }
    state_settle(host, &learnt->habits, n_settled, now, &judged);
    return judged;
}
