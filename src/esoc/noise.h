/* A robust estimate of the noise's standard deviation. */
#ifndef MIQPTW_ESOC_NOISE_H
#define MIQPTW_ESOC_NOISE_H

#include "core/host.h"

/*
 * From the steps between neighbouring finite values of y[n]; 0 if they are all equal up to
 * rounding. `scratch` has room for n values.
 */
double esoc_noise(Host *host, const double *y, int n, double *scratch);

#endif
