#include "state/foresee.h"

#include "estimate/noise/wander.h"
#include "state/tables.h"

#define LEAST_VARIANCE 1e-20
#define LARGEST_VARIANCE 1e30

/* The baseline, the variance and any dip of each row, as variance_of() puts them together. */
void foresee_rows(Host *host, const Learnt *learnt, const Series *rows, SeriesProblem *problem)
{
    Variance *variance = &problem->variance;
    const PhaseNoise *phases = &learnt->by_phase;
    double per_unit = problem_per_unit(problem);
    Clock clock = clock_of(&learnt->options.zone);
    Foreseen *all = tables_foresee(host, &learnt->tables, problem, rows, 0, problem->timeline.n);
    int capacity = 0;

    for (int t = 0; t < problem->timeline.n; t++) {
        int64_t when = phases->season.by_time && rows->times ? clock_local(&clock, rows->times[t])
                                                             : problem->before.n_rows + t;
        Foreseen foreseen = all[t];
        double drift = problem_drift_at(problem, t);
        double level = learnt->level + drift / per_unit;
        double season = foreseen.season / per_unit;
        double own =
            scaling_variance(&learnt->scaling, level, season) * learnt->regime *
            (phases->count ? phases->variances[phase_of(phases->season, phases->count, when)] : 1);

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
    host_free(host, all);
}

/* A ramp may have begun among the settled rows, so the last of those go in front. */
float *wander_of_rows(Host *host, const Learnt *learnt, const Position *position,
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
