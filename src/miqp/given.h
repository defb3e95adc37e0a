/*
 * The caller's own numbers, for sums that must not round. Points and gradients here are by variable
 * and "balanced": scaled as in the Problem, but only by powers of two, which changes no digit.
 */
#ifndef MIQPTW_MIQP_GIVEN_H
#define MIQPTW_MIQP_GIVEN_H

#include <math.h>

#include "miqp/squares.h"

typedef struct Given {
    const Matrix *q;
    const double *c;
    const Squares *squares; /* what those two were rounded from, or NULL */
    double *weights;        /* [n] near 1 / sqrt(the diagonal) */
    int exponent;           /* x = 2^exponent * weight * the balanced x */
} Given;

Given given_create(Host *host, const Matrix *q, const double *c, const Squares *squares,
                   int exponent);
void given_free(Host *host, Given *given);

/* The Problem's x is the balanced one times this, and its gradient the balanced one over this. */
static inline double given_stretch(const Given *given, int i)
{
    return sqrt(given->q->diagonal[i]) * given->weights[i];
}

/*
 * Fills gradient[n] with Qx + c and returns 1/2 x'Qx + c'x, both summed in twice double precision.
 * For squares that includes their constant.
 */
long double given_evaluate(Host *host, const Given *given, const double *x, double *gradient);

#endif
