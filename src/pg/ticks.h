/* Round places along a chart's axis, with their labels. */
#ifndef MIQPTW_PG_TICKS_H
#define MIQPTW_PG_TICKS_H

#include "pg/chart.h"

#define MAX_TICKS 12

typedef struct Ticks {
    int count;
    double places[MAX_TICKS];
    const char *labels[MAX_TICKS];
} Ticks;

Ticks number_ticks(Extent extent, double least_step);

/* Times are in UTC, so that a chart does not depend on TimeZone. */
Ticks time_ticks(Extent extent);

/* To the second. */
const char *time_label(int64 time);

#endif
