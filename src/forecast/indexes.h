/* One way to take a season out of the rows before some origin, and to put it into those after. */
#ifndef MIQPTW_FORECAST_INDEXES_H
#define MIQPTW_FORECAST_INDEXES_H

#include <stdbool.h>

#include "core/host.h"

/* Where the known rows, and those to come, fall in a season. */
typedef struct Phases {
    int n_bins;
    int period;          /* in rows */
    const int32_t *bins; /* one for each row */
} Phases;

typedef struct IndexStyle {
    double memory; /* each period's weight over that of the next */
    bool multiplicative;
    bool smoothed;
} IndexStyle;

/*
 * Fills indexes[n_bins] from values[first..end-1], and takes them out of these. They are factors if
 * multiplicative, and otherwise terms. With less than a period of rows they change nothing.
 * `scratch` has room for end + 2 * n_bins numbers.
 */
void indexes_remove(Host *host, const Phases *phases, IndexStyle style, int first, int end,
                    double *values, double *indexes, double *scratch);

#endif
