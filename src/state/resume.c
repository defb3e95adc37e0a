#include "state/resume.h"

#include "state/foresee.h"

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
        .variance = {.rows = HOST_NEW(host, float, n), .model = learnt->noise},
        .non_negative = learnt->non_negative,
        .before = before_of(learnt, position, &timeline),
    };

    foresee_rows(host, learnt, rows, &problem);
    problem_scale_rows(host, &problem, rows->values);
    for (int t = 0; t < n; t++)
        problem.non_negative &= !(rows->values[t] < 0);
    return problem;
}

Judged state_resume(Host *host, const Learnt *learnt, const Position *position, const Series *rows,
                    int n_settled, int64_t now)
{
    Judged judged = {{.series = *rows, .problem = problem_of(host, learnt, position, rows)},
                     .position = *position};
    SeriesProblem *problem = &judged.fit.problem;

    LaterRows later = {rows, n_settled, position->recent, position->n_recent};

    judged.position.jobs = jobs_resume(host, &learnt->tables, &position->jobs, &later, problem);
    if (learnt->ramp_noise > 0)
        problem->variance.extra_wander = wander_of_rows(host, learnt, position, problem);
    problem->options.stretches = switch_of(position->has_hindsight);
    while (!esoc_solve_fit(host, &judged.fit, &position->hindsight, learnt->may_drop_slope,
                           n_settled)) {
        problem->options.mu_slope = NAN;
        problem->before.bowl =
            (Bowl){.level = position->bowl.level, .ll = bowl_level_curvature(&position->bowl)};
    }
    /* The jobs must stand where the solve does, and it may have kept more rows open. */
    if (judged.fit.n_settled < n_settled && learnt->tables.count > 0) {
        SeriesProblem again = problem_of(host, learnt, position, rows);

        later.n_settled = judged.fit.n_settled;
        judged.position.jobs = jobs_resume(host, &learnt->tables, &position->jobs, &later, &again);
        series_problem_free(host, &again);
    }
    state_settle(host, &learnt->habits, now, &judged);
    return judged;
}
