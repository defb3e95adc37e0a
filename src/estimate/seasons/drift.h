/* A steady rise or fall, which spikes, steps and resets do not bend. */
#ifndef MIQPTW_ESTIMATE_DRIFT_H
#define MIQPTW_ESTIMATE_DRIFT_H

#include <stdbool.h>

#include "estimate/time/readings.h"

typedef struct Drift {
    double slope; /* per usual step */
    bool steady;  /* whether nearly all stretches of some length move that way */
} Drift;

/* Of y[n]. Moves of at most `resolution` count as none. */
Drift drift_of(Host *host, const Timeline *timeline, const double *y, double resolution);

/*
 * A sawtooth's teeth are a season. If resets come at even intervals, this is the slope from one to
 * the next, and otherwise the steady slope that is given.
 */
double drift_net_of_resets(Host *host, const Readings *readings, double slope);

#endif
