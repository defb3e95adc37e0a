#include "state/tables.h"

#define LARGEST_FLOAT 1e30

static double in_model(double size, double per_unit)
{
    return isnan(size * per_unit) ? 0 : clamp(size * per_unit, -LARGEST_FLOAT, LARGEST_FLOAT);
}

static float *to_floats(Host *host, const double *numbers, int count, double per_unit)
{
    float *floats = numbers ? HOST_NEW(host, float, count) : NULL;

    for (int k = 0; numbers && k < count; k++) {
        floats[k] = (float)in_model(numbers[k], per_unit);
        host_step(host, k);
    }
    return floats;
}

static Schedule schedule_in_model(Schedule schedule, double per_unit)
{
    for (PeriodicJob *job = schedule.jobs; job < schedule.jobs + schedule.count; job++) {
        double *sizes[] = {&job->noise, &job->lowest,        &job->highest,      &job->largest_step,
                           &job->peak,  &job->least_peak[0], &job->least_peak[1]};

        for (int k = 0; k < LENGTH_OF(sizes); k++)
            *sizes[k] = in_model(*sizes[k], per_unit);
    }
    return schedule;
}

/* As in a whole series, the jobs are no part of the seasons by which the noise scales. */
static void bridge_windows(Host *host, const SeasonTable *table, float *profile)
{
    int n_bins = table->cycle.n_bins;

    for (int k = 0; profile && k < table->schedule.count; k++) {
        Window window = table->schedule.jobs[k].window;
        Pass pass = {.n_bins = window.n_bins,
                     .bridge = {profile[(window.first + n_bins - 1) % n_bins],
                                profile[(window.first + window.n_bins) % n_bins]}};

        for (int bin = 0; bin < window.n_bins; bin++) {
            profile[(window.first + bin) % n_bins] = (float)pass_bridge(&pass, bin);
            host_step(host, bin);
        }
    }
}

Tables tables_learn(Host *host, const SeriesProblem *problem)
{
    double per_unit = problem_per_unit(problem);
    Tables tables = {.count = problem->options.seasons.count};

    for (int k = 0; k < tables.count; k++) {
        const SeasonAhead *ahead = &problem->ahead->seasons[k];
        SeasonTable *table = &tables.list[k];

        table->cycle = ahead->cycle;
        table->cycle.n_bins = greater_int(ahead->cycle.n_bins, 1);
        table->profile = to_floats(host, ahead->profile, ahead->cycle.n_bins, per_unit);
        table->weekends = to_floats(host, ahead->weekends, ahead->cycle.n_bins, per_unit);
        table->schedule = schedule_in_model(problem->ahead->jobs[k].schedule, per_unit);
        bridge_windows(host, table, table->profile);
        bridge_windows(host, table, table->weekends);
    }
    return tables;
}

double tables_largest(const Tables *tables)
{
    double largest = 0;

    for (const SeasonTable *table = tables->list; table < tables->list + tables->count; table++)
        for (int bin = 0; table->profile && bin < table->cycle.n_bins; bin++)
            largest = greater(largest, greater(fabsf(table->profile[bin]),
                                               table->weekends ? fabsf(table->weekends[bin]) : 0));
    return largest;
}

Foreseen tables_at(const Tables *tables, int64_t row, int64_t local)
{
    Foreseen foreseen = {0, 0};

    for (const SeasonTable *table = tables->list; table < tables->list + tables->count; table++) {
        int64_t position = cycle_bin(&table->cycle, table->cycle.season.by_time ? local : row);
        int64_t bin = floor_mod(position, table->cycle.n_bins);
        bool on_weekend = table->weekends && is_weekend(floor_div(position, table->cycle.n_bins));
        const float *profile = on_weekend ? table->weekends : table->profile;

        foreseen.season += profile ? profile[bin] : 0;
        foreseen.jitter = greater(foreseen.jitter, table->jitter ? table->jitter[bin] : 0);
    }
    return foreseen;
}

Foreseen *tables_foresee(Host *host, const Tables *tables, const SeriesProblem *problem,
                         const Series *rows, int first, int end)
{
    Foreseen *foreseen = HOST_NEW(host, Foreseen, end - first);
    Clock clock = clock_of(&problem->options.zone);

    for (int t = first; t < end; t++) {
        foreseen[t - first] = tables_at(tables, problem->before.n_rows + t,
                                        rows->times ? clock_local(&clock, rows->times[t]) : 0);
        if (problem->ahead && problem->ahead->job_baseline)
            foreseen[t - first].season +=
                problem->ahead->job_baseline[t] * problem_per_unit(problem);
        host_work(host, 8);
    }
    return foreseen;
}

void code_season(Codec *codec, bool has_times, Season *season)
{
    CODE_NUMBER(season->length, 1, LONGEST_SEASON);
    CODE_INTEGER(season->by_time, 0, has_times);
    CODE_INTEGER(season->months, 0, season->by_time ? 1200 : 0);
}

static void code_schedule(Codec *codec, int n_bins, Schedule *schedule)
{
    CODE_INTEGER(schedule->count, 0, MAX_WINDOWS);
    for (PeriodicJob *job = schedule->jobs; job < schedule->jobs + schedule->count; job++) {
        CODE_INTEGER(job->window.first, 0, n_bins - 1);
        CODE_INTEGER(job->window.n_bins, 1, n_bins);
        CODE_INTEGER(job->usual.first, 0, job->window.n_bins - 1);
        CODE_INTEGER(job->usual.n_bins, 1, job->window.n_bins - job->usual.first);
        CODE_INTEGER(job->certain.first, 0, job->window.n_bins - 1);
        CODE_INTEGER(job->certain.n_bins, 0, job->window.n_bins - job->certain.first);
        CODE_NUMBER(job->noise, 0, LARGEST_FLOAT);
        CODE_NUMBER(job->lowest, -LARGEST_FLOAT, 0);
        CODE_NUMBER(job->highest, 0, LARGEST_FLOAT);
        CODE_NUMBER(job->largest_step, 0, LARGEST_FLOAT);
        CODE_NUMBER(job->peak, -LARGEST_FLOAT, LARGEST_FLOAT);
        CODE_NUMBER(job->least_peak[0], 0, LARGEST_FLOAT);
        CODE_NUMBER(job->least_peak[1], 0, LARGEST_FLOAT);
    }
}

void code_tables(Codec *codec, bool has_times, Tables *tables)
{
    CODE_INTEGER(tables->count, 0, MAX_SEASONS);
    for (SeasonTable *table = tables->list; table < tables->list + tables->count; table++) {
        code_season(codec, has_times, &table->cycle.season);
        CODE_INTEGER(table->cycle.n_bins, 1, MOST_BINS);
        CODE_NUMBER(table->cycle.origin, -2.0 - table->cycle.n_bins, 2.0 + table->cycle.n_bins);
        table->profile = code_floats(codec, table->profile, table->cycle.n_bins);
        table->weekends = code_floats(codec, table->weekends, table->cycle.n_bins);
        table->jitter = code_floats(codec, table->jitter, table->cycle.n_bins);
        if (codec->version > 1)
            code_schedule(codec, table->cycle.n_bins, &table->schedule);
    }
}
