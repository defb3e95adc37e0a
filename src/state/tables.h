/* The learnt seasons of a series, as later rows need them. */
#ifndef MIQPTW_STATE_TABLES_H
#define MIQPTW_STATE_TABLES_H

#include "series/problem.h"
#include "state/codec.h"

/* Each is [n_bins] or NULL, in the model's units. */
typedef struct SeasonTable {
    Cycle cycle;
    float *profile;
    float *weekends;
    float *jitter; /* a variance */
} SeasonTable;

typedef struct Tables {
    int count;
    SeasonTable list[MAX_SEASONS];
} Tables;

/* The problem must look ahead. */
Tables tables_learn(Host *host, const SeriesProblem *problem);

/* The largest size in any profile. */
double tables_largest(const Tables *tables);

typedef struct Foreseen {
    double season;
    double jitter;
} Foreseen;

/* Returns one for each of the rows first..end-1 of the problem, whose readings are `rows`. */
Foreseen *tables_foresee(Host *host, const Tables *tables, const SeriesProblem *problem,
                         const Series *rows, int first, int end);

void code_season(Codec *codec, bool has_times, Season *season);
void code_tables(Codec *codec, bool has_times, Tables *tables);

#endif
