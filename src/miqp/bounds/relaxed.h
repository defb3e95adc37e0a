/* The perspective relaxation of a whole problem, for a given d, by coordinate descent. */
#ifndef MIQPTW_MIQP_BOUNDS_RELAXED_H
#define MIQPTW_MIQP_BOUNDS_RELAXED_H

#include "miqp/bounds/perspective.h"
#include "miqp/problem.h"

/* All is by node. Its memory goes with the host's. */
typedef struct Relaxed {
    const Problem *problem;
    Matrix graph; /* Q, without the tree's fill */
    Hull *hulls;  /* [n] */
    double *x;    /* [n] */
    double *g;    /* [n] Rx + c */
} Relaxed;

Relaxed relaxed_create(Host *host, const Problem *problem);

/* Takes d[n], and goes on from its x until the bracket is this narrow, or narrows too slowly. */
Bracket relaxed_solve(Host *host, Relaxed *relaxed, const double *d, double tolerance);

/* The bound at its x, less what rounding may have added. */
double relaxed_bound(Host *host, Relaxed *relaxed);

#endif
