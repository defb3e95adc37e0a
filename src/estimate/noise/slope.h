/* Whether a level with a slope of its own predicts a series better, and how freely each moves. */
#ifndef MIQPTW_ESTIMATE_SLOPE_H
#define MIQPTW_ESTIMATE_SLOPE_H

#include "estimate/noise/noise.h"

typedef struct SlopeTrial {
    bool is_better;      /* clearly, than any level without one */
    double wander;       /* as in wander.h */
    double slope_wander; /* the same for the slope */
    Noise errors;        /* one step ahead; only if it is better */
} SlopeTrial;

/* variance[n] may be NULL. */
SlopeTrial slope_trial(Host *host, const Parts *parts, const Noise *noise, const float *variance);

/*
 * Returns rest[n] less the running sum of its local slope, so that its moves are those of the
 * noise. The trial must have found a slope better.
 */
double *slope_straighten(Host *host, const Moves *moves);

#endif
