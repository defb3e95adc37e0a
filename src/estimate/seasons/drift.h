/* A steady rise or fall, which spikes, steps and resets do not bend. */
#ifndef MIQPTW_ESTIMATE_DRIFT_H
#define MIQPTW_ESTIMATE_DRIFT_H

#include <stdbool.h>

#include "estimate/time/timeline.h"

typedef struct Drift {
    double slope; /* per usual step */
    bool steady;  /* whether nearly all stretches of some length move that way */
} Drift;

/* Of y[n]. Moves of at most `resolution` count as none. */
Drift drift_of(Host *host, const Timeline *timeline, const double *y, double resolution);

#endif
