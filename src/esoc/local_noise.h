/* Noise that differs along a series: from one long spell to the next, and by time of day. */
#ifndef MIQPTW_ESOC_LOCAL_NOISE_H
#define MIQPTW_ESOC_LOCAL_NOISE_H

#include "esoc/moves.h"

/* A cycle in which the noise may rise and fall. */
typedef struct NoiseCycle {
    const double *clock; /* [n] each row's time, or NULL for its number */
    double length;       /* 0 for none */
} NoiseCycle;

/* Returns variance[n] for Moves, or NULL if the noise is much the same throughout. */
float *esoc_local_variance(const Moves *moves, NoiseCycle cycle);

/* Raises variance[n], which may be NULL, where the seasons' scatter is well above the noise. */
float *esoc_allow_for_scatter(const Moves *moves, float *variance, double noise);

#endif
