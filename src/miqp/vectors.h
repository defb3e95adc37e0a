/* Loops over vectors that are too short for a call of OpenBLAS to pay. */
#ifndef MIQPTW_MIQP_VECTORS_H
#define MIQPTW_MIQP_VECTORS_H

#include "miqp/tuning.h"

/* y[n] -= factor x[n] */
ALWAYS_INLINE void subtract_multiple(double *restrict y, double factor, const double *restrict x,
                                     int n)
{
    for (int i = 0; i < n; i++)
        y[i] -= factor * x[i];
}

ALWAYS_INLINE double dot_product(const double *a, const double *b, int n)
{
    Lanes sums = {0};
    int i = 0;

    for (; i + LANES <= n; i += LANES)
        sums += *(const Lanes *)(a + i) * *(const Lanes *)(b + i);

    double sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);

    for (; i < n; i++)
        sum += a[i] * b[i];
    return sum;
}

#endif
