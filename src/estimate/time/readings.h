/* A series as the estimates see it: in a unit in which no square overflows, on the local clock. */
#ifndef MIQPTW_ESTIMATE_READINGS_H
#define MIQPTW_ESTIMATE_READINGS_H

#include <float.h>

#include "estimate/time/timeline.h"

/* Moves this small against their values are what arithmetic leaves behind. */
#define ROUNDING (32 * DBL_EPSILON)

typedef struct Readings {
    Timeline timeline;
    const int64_t *local; /* [n] local times, if the timeline has times */
    const double *y;      /* [n] the values over `unit`; NaN where missing */
    double unit;          /* a power of two near a typical value */
    const int32_t *rows;  /* [n_rows] those with a reading, unless it is a copy of the last row */
    int n_rows;
    double quantum;    /* the finest step, if readings often repeat; otherwise 0 */
    bool non_negative; /* all of them */
} Readings;

Readings readings_create(Host *host, const Timeline *timeline, const Zone *zone,
                         const double *values);
void readings_free(Host *host, const Readings *readings);

/* The last n rows alone. It shares all but `rows`, which is the caller's to free. */
Readings readings_tail(Host *host, const Readings *readings, int n);

#endif
