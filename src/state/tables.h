/* The learnt seasons of a series, as later rows need them. */
#ifndef MIQPTW_STATE_TABLES_H
#define MIQPTW_STATE_TABLES_H

#include "series/problem.h"
#include "state/codec.h"

#define MOST_BINS 200000000

/* In the model's units. Each array is [n_bins] or NULL. */
typedef struct SeasonTable {
    Cycle cycle;
    float *profile;
    float *weekends;
    float *jitter; /* a variance, which release 0.2.0 learnt in place of jobs */
    Schedule schedule;
} SeasonTable;

typedef struct Tables {
    int count;
    SeasonTable list[MAX_SEASONS];
} Tables;

/* One for each of the problem's seasons. It must look ahead. */
Tables tables_learn(Host *host, const SeriesProblem *problem);

/* The largest size in any profile. */
double tables_largest(const Tables *tables);

typedef struct Foreseen {
    double season;
    double jitter;
} Foreseen;

Foreseen tables_at(const Tables *tables, int64_t row, int64_t local);

/*
 * Returns one for each of the rows first..end-1 of the problem, whose readings are `rows`. If the
 * tables were learnt from it, the jobs that it has followed are included.
 */
Foreseen *tables_foresee(Host *host, const Tables *tables, const SeriesProblem *problem,
                         const Series *rows, int first, int end);

void code_season(Codec *codec, bool has_times, Season *season);
void code_tables(Codec *codec, bool has_times, Tables *tables);

#endif
