/* The variance that the level gains in one row, as a multiple of that row's noise variance. */
#ifndef MIQPTW_ESTIMATE_WANDER_H
#define MIQPTW_ESTIMATE_WANDER_H

#include "estimate/noise/local_noise.h"
#include "estimate/noise/noise.h"

#define LEAST_WANDER 2e-5

/* Over the whole series. variance[n] may be NULL, here and below. */
double wander_of(Host *host, const Parts *parts, const Noise *noise, const float *variance);

/*
 * Whether the series comes back to one level in the quiet hours of each cycle. A wandering level
 * would not, so what the loud hours add is noise.
 */
bool returns_to_a_floor(Host *host, const Parts *parts, const LocalNoise *local, double deviation);

/*
 * Returns extra[n]: what the level gains beyond `usual` on curves and in volatile stretches, so
 * that they are not cut into shifts. NULL if it gains nothing anywhere.
 */
float *local_wander(Host *host, const Parts *parts, const Noise *noise, const float *variance,
                    double usual);

/* The part of that which curves bring, or NULL. It reads only a few rows around each. */
float *ramp_wander(Host *host, const Moves *moves, double deviation);

/* The deviation of a one-step error over that of the noise, far into a series. */
static inline double error_over_noise(double wander)
{
    return sqrt(1 + wander / 2 + sqrt(wander + wander * wander / 4));
}

#endif
