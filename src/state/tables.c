#include "state/tables.h"

#define LARGEST_FLOAT 1e30
#define MOST_BINS 200000000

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

Tables tables_learn(Host *host, const SeriesProblem *problem)
{
    double per_unit = problem_per_unit(problem);
    Tables tables = {0};

    for (int k = 0; k < problem->options.seasons.count; k++) {
        const SeasonAhead *ahead = &problem->ahead[k];
        const double *jitter = problem->variance.jitter[k];
        int n_bins = ahead->cycle.n_bins;

        if (n_bins > 0 && (ahead->profile || jitter))
            tables.list[tables.count++] = (SeasonTable){
                ahead->cycle,
                to_floats(host, ahead->profile, n_bins, per_unit, false),
                to_floats(host, ahead->weekends, n_bins, per_unit, false),
                to_floats(host, jitter, n_bins, problem->variance.per_jitter, true),
            };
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

static Foreseen foresee(const Tables *tables, int64_t row, int64_t local)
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
        foreseen[t - first] = foresee(tables, problem->before.n_rows + t,
                                      rows->times ? clock_local(&clock, rows->times[t]) : 0);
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

void code_tables(Codec *codec, bool has_times, Tables *tables)
{
    CODE_INTEGER(tables->count, 0, MAX_SEASONS);
    for (SeasonTable *table = tables->list; table < tables->list + tables->count; table++) {
        code_season(codec, has_times, &table->cycle.season);
        CODE_INTEGER(table->cycle.n_bins, 1, MOST_BINS);
        CODE_NUMBER(table->cycle.origin, -2, 2);
        table->profile = code_floats(codec, table->profile, table->cycle.n_bins);
        table->weekends = code_floats(codec, table->weekends, table->cycle.n_bins);
        table->jitter = code_floats(codec, table->jitter, table->cycle.n_bins);
    }
}
