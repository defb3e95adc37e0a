/* What the learnt seasons say of one row. */
#ifndef MIQPTW_STATE_TABLES_H
#define MIQPTW_STATE_TABLES_H

#include "state/state.h"

typedef struct Moment {
    int64_t row; /* from 0, in the whole series */
    int64_t local;
} Moment;

typedef struct Foreseen {
    double season;
    double jitter;
} Foreseen;

static inline int64_t moment_in(Moment moment, Season season)
{
    return season.by_time ? moment.local : moment.row;
}

static inline Foreseen tables_at(const Learnt *learnt, Moment moment)
{
    Foreseen foreseen = {0, 0};

    for (const SeasonTable *table = learnt->tables; table < learnt->tables + learnt->n_tables;
         table++) {
        int64_t position = cycle_bin(&table->cycle, moment_in(moment, table->cycle.season));
        int64_t bin = floor_mod(position, table->cycle.n_bins);
        bool on_weekend = table->weekends && is_weekend(floor_div(position, table->cycle.n_bins));
        const float *profile = on_weekend ? table->weekends : table->profile;

        foreseen.season += profile ? profile[bin] : 0;
        foreseen.jitter = greater(foreseen.jitter, table->jitter ? table->jitter[bin] : 0);
    }
    return foreseen;
}

#endif
