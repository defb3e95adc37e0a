/* Autocorrelation by the fast Fourier transform. */
#ifndef MIQPTW_CORE_FOURIER_H
#define MIQPTW_CORE_FOURIER_H

#include "core/host.h"

/*
 * Replaces the first n_lags of both a[n] and b[n] with their sums of products at each lag. Two real
 * series share one complex transform.
 */
void autocorrelate_both(Host *host, double *a, double *b, int n, int n_lags);

#endif
