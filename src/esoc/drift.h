/* A steady rise or fall, which spikes, steps and resets do not bend. */
#ifndef MIQPTW_ESOC_DRIFT_H
#define MIQPTW_ESOC_DRIFT_H

#include <stdbool.h>

#include "esoc/timeline.h"

typedef struct Drift {
    double slope; /* per usual step */
    bool steady;  /* whether nearly all stretches of some length move that way */
} Drift;

/* Of y[n] + known_slope * position. Moves of at most `resolution` count as none. */
Drift esoc_drift(Host *host, const Timeline *timeline, const double *y, double known_slope,
                 double resolution);

#endif
