#include "state/jobs.h"

/* No sum of steps or excess gets near it, as readings beyond ESOC_MAX_READING count as missing. */
#define LARGEST_SIZE 1e100

JobPositions jobs_learnt_until(Host *host, const Tables *tables, const SeriesProblem *problem,
                               int n_settled)
{
    double per_unit = problem_per_unit(problem);
    JobPositions positions = {0};

    for (int k = 0; k < tables->count; k++) {
        const JobsAhead *jobs = &problem->ahead->jobs[k];
        JobPosition *position = &positions.list[k];

        for (int i = 0; i < jobs->n_passes && jobs->passes[i].first < n_settled; i++) {
            const Pass *pass = &jobs->passes[i];

            position->is_in_pass = pass->end >= n_settled;
            position->seen =
                (PassSoFar){pass->seen.start, NAN, lesser(pass->seen.peak * per_unit, LARGEST_SIZE),
                            lesser_int(pass->seen.n_readings, n_settled - pass->first),
                            pass->seen.is_missed && pass->missed_at < n_settled};
            position->steps += position->is_in_pass ? 0 : pass->step * per_unit;
            host_work(host, 4);
        }
        position->steps = clamp(position->steps, -LARGEST_SIZE, LARGEST_SIZE);
    }
    return positions;
}

/* The rows that one table's jobs are followed through. */
typedef struct Following {
    const Tables *tables;
    const SeasonTable *table;
    const SeriesProblem *problem;
    const int64_t *local; /* [n] */
    int n_settled;
} Following;

/* The seasons in a bin near that of row t. */
static double seasons_near(const Following *rows, const Track *track, int t, int64_t bin)
{
    double step = rows->problem->timeline.step;
    double n_bins = clamp((double)bin - (double)track->bins[t], -track->cycle->n_bins - 1,
                          track->cycle->n_bins + 1);
    double n_rows = n_bins / track->cycle->n_bins *
                    (step > 0 ? season_rows(&rows->problem->timeline, track->cycle->season)
                              : track->cycle->n_bins);
    int64_t row = rows->problem->before.n_rows + t + (int64_t)clamp(round(n_rows), -1e15, 1e15);
    int64_t lapse = (int64_t)clamp(n_rows * step, -LONGEST_SEASON, LONGEST_SEASON);

    /* Unsigned, as the end of time is close to overflow. */
    return tables_at(rows->tables, row, (int64_t)((uint64_t)rows->local[t] + (uint64_t)lapse))
        .season;
}

/* The pass that the settled rows ended in, or else the first to begin. */
static Pass first_pass(Host *host, const Schedule *schedule, const Track *track,
                       const JobPosition *before)
{
    for (int k = 0; before->is_in_pass && k < schedule->count; k++) {
        Window window = schedule->jobs[k].window;

        if (floor_mod(before->seen.start, track->cycle->n_bins) == window.first)
            return (Pass){k, window.n_bins, 0,
                          track_window_end(host, track, window, before->seen.start, 0),
                          .seen = before->seen};
    }
    return track_next_pass(host, track, schedule, 0, track->n);
}

static JobPosition follow_table(Host *host, const Following *rows, JobPosition position,
                                Track *track)
{
    const Schedule *schedule = &rows->table->schedule;

    for (Pass pass = first_pass(host, schedule, track, &position); pass.first < track->n;
         pass = track_next_pass(host, track, schedule, pass.end, track->n)) {
        const PeriodicJob *job = &schedule->jobs[pass.job];

        pass.bridge[0] = seasons_near(rows, track, pass.first, pass.seen.start - 1);
        pass.bridge[1] =
            seasons_near(rows, track, pass.first, pass.seen.start + job->window.n_bins);
        pass = job_follow(host, job, pass, rows->n_settled, track);
        if (pass.end < rows->n_settled)
            position = (JobPosition){.steps = clamp(track->steps, -LARGEST_SIZE, LARGEST_SIZE)};
        else if (pass.first < rows->n_settled)
            position = (JobPosition){position.steps, true, pass.seen};
    }
    track_step_until(host, track, track->n);
    position.seen.peak = lesser(position.seen.peak, LARGEST_SIZE);
    return position;
}

JobPositions jobs_resume(Host *host, const Tables *tables, const JobPositions *before,
                         const LaterRows *rows, SeriesProblem *problem)
{
    int n = problem->timeline.n;
    JobPositions positions = *before;
    bool has_jobs = false;

    for (int k = 0; k < tables->count; k++)
        has_jobs |= tables->list[k].schedule.count > 0 || before->list[k].steps != 0;
    if (!has_jobs || n == 0)
        return positions;

    int64_t *local = HOST_NEW(host, int64_t, 2 * (size_t)n);
    int64_t *bins = local + n;
    double *seasons = HOST_NEW(host, double, 2 * (size_t)n + rows->n_recent);
    double *rest = seasons + n + rows->n_recent;
    Clock clock = clock_of(&problem->options.zone);

    for (int t = -rows->n_recent; t < 0; t++)
        rest[t] = rows->recent[rows->n_recent + t];
    for (int t = 0; t < n; t++) {
        local[t] = rows->series->times ? clock_local(&clock, rows->series->times[t]) : 0;
        seasons[t] = problem->baseline[t] - problem_drift_at(problem, t);
        rest[t] = problem->y[t];
        host_work(host, 2);
    }
    for (int k = 0; k < tables->count; k++) {
        const Cycle *cycle = &tables->list[k].cycle;
        Track track = {cycle,   n,    rows->n_recent,    bins,
                       seasons, rest, problem->baseline, before->list[k].steps,
                       0};

        for (int t = 0; t < n; t++) {
            bins[t] =
                cycle_bin(cycle, cycle->season.by_time ? local[t] : problem->before.n_rows + t);
            host_work(host, 2);
        }
        positions.list[k] = follow_table(
            host, &(Following){tables, &tables->list[k], problem, local, rows->n_settled},
            before->list[k], &track);
    }
    problem_scale_rows(host, problem, rows->series->values);
    host_free(host, local);
    host_free(host, seasons);
    return positions;
}

void code_job_positions(Codec *codec, JobPositions *positions)
{
    int count = MAX_SEASONS;

    while (count > 0 && !positions->list[count - 1].is_in_pass &&
           positions->list[count - 1].steps == 0)
        count--;
    if (codec->version > 1)
        CODE_INTEGER(count, 0, MAX_SEASONS);
    for (JobPosition *position = positions->list; position < positions->list + count; position++) {
        CODE_NUMBER(position->steps, -LARGEST_SIZE, LARGEST_SIZE);
        if (!CODE_FLAG(position->is_in_pass))
            continue;
        CODE_INTEGER(position->seen.start, -FARTHEST_BIN - MOST_BINS, FARTHEST_BIN);
        CODE_OPTION(position->seen.level, -DBL_MAX, DBL_MAX);
        CODE_NUMBER(position->seen.peak, 0, LARGEST_SIZE);
        CODE_INTEGER(position->seen.n_readings, 0, MOST_BINS);
        CODE_FLAG(position->seen.is_missed);
    }
}
