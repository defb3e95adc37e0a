/* The noise and the smoothing of a series whose baseline has been taken out. */
#ifndef MIQPTW_ESOC_MEASURE_H
#define MIQPTW_ESOC_MEASURE_H

#include "esoc/season.h"

/* Until the noise is known, readings shrink by this so that no sum of them overflows. */
#define HEADROOM 0x1p-32

typedef struct Measured {
    double noise;    /* in the data's units */
    float *variance; /* [n] as in Moves, or NULL */
} Measured;

/*
 * The parts add up to HEADROOM * (values - centre), and their phases are overwritten. Settles beta
 * and mu1 in the options.
 */
Measured esoc_measure(const Decomposition *parts, const double *values, double centre,
                      EsocOptions *options);

#endif
