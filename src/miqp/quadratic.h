/*
 * A quadratic in d variables, f(x) = 1/2 (1, x)' P (1, x), as the lower triangle of P by rows. Row
 * 0 is twice the constant; variable i has row i + 1, which begins with its linear term. The first
 * rows are thus the same quadratic with its last variables at 0.
 */
#ifndef MIQPTW_MIQP_QUADRATIC_H
#define MIQPTW_MIQP_QUADRATIC_H

#include <stdint.h>

#include "miqp/tuning.h"

/* Also where the row of variable d begins. */
static inline int quadratic_size(int d)
{
    return (d + 1) * (d + 2) / 2;
}

/* The second derivative in variable i. */
static inline double quadratic_curvature(const double *f, int i)
{
    return f[quadratic_size(i) + i + 1];
}

/* Adds `part`, whose d variables stand at the ascending places[d] in `whole`. */
static inline void quadratic_add(double *whole, const double *part, int d, const uint8_t *places)
{
    whole[0] += *part++;
    for (int i = 0; i < d; i++) {
        double *row = whole + quadratic_size(places[i]);

        row[0] += *part++;
        for (int j = 0; j <= i; j++)
            row[places[j] + 1] += *part++;
    }
}

/* out, in d variables, = the minimum of f over its variable d. They may be the same array. */
static inline void quadratic_minimise_last(double *out, const double *f, int d)
{
    const double *last = f + quadratic_size(d);
    double inverse = 1 / last[d + 1];

    for (int i = 0; i <= d; i++) {
        double multiplier = last[i] * inverse;

        for (int j = 0; j <= i; j++)
            *out++ = *f++ - multiplier * last[j];
    }
}

/* out, in d variables, = f with its variable d at `value`. */
static inline void quadratic_fix_last(double *out, const double *f, int d, double value)
{
    const double *last = f + quadratic_size(d);

    for (int k = 0; k < quadratic_size(d); k++)
        out[k] = f[k];
    out[0] += value * (2 * last[0] + value * last[d + 1]);
    for (int i = 0; i < d; i++)
        out[quadratic_size(i)] += value * last[i + 1];
}

/* A quadratic's value at x is the dot product of its numbers with these. */
ALWAYS_INLINE void quadratic_monomials(const double *x, double *monomials, int d)
{
    *monomials++ = 0.5;
    for (int i = 0; i < d; i++) {
        *monomials++ = x[i];
        for (int j = 0; j < i; j++)
            *monomials++ = x[i] * x[j];
        *monomials++ = x[i] * x[i] / 2;
    }
}

#endif
