#include "state/foresee.h"

#include "estimate/noise/wander.h"
#include "state/tables.h"

void foresee_rows(Host *host, const Learnt *learnt, const Series *rows, SeriesProblem *problem)
{
    const PhaseNoise *phases = &learnt->noise.by_phase;
    double per_unit = problem_per_unit(problem);
    Clock clock = clock_of(&learnt->options.zone);
    Foreseen *foreseen =
        tables_foresee(host, &learnt->tables, problem, rows, 0, problem->timeline.n);
    Dips dips = {0};
    /* What was learnt during an outage must not shrink the noise of the rows around it. */
    double level =
        problem->before.bowl.ll > 0
            ? greater(learnt->level,
                      lesser(unscaled_reading(problem, problem->before.bowl.level) / learnt->unit,
                             ESOC_MAX_READING))
            : learnt->level;

    for (int t = 0; t < problem->timeline.n; t++) {
        int64_t when = phases->season.by_time && rows->times ? clock_local(&clock, rows->times[t])
                                                             : problem->before.n_rows + t;
        double drift = problem_drift_at(problem, t);
        RowContext row = {
            .level = level + drift / per_unit,
            .season = foreseen[t].season / per_unit,
            .phase = phases->count > 0 ? phase_of(phases->season, phases->count, when) : 0,
            .regime = learnt->regime,
            .jitter = foreseen[t].jitter,
        };

        problem->baseline[t] = foreseen[t].season + drift;
        problem->variance.rows[t] = row_variance(&learnt->noise, row);
        dips_consider(host, &dips, &learnt->dips,
                      &(DipCandidate){t, rows->values[t] / learnt->unit, row.level, row.season,
                                      problem->variance.rows[t]});
        host_work(host, 8);
    }
    problem->variance.dips = dips.list;
    problem->variance.n_dips = dips.count;
    host_free(host, foreseen);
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
