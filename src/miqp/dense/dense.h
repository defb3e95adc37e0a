/* A small problem, constant + 1/2 x'Qx + c'x + the lambdas, with every entry of Q stored. */
#ifndef MIQPTW_MIQP_DENSE_DENSE_H
#define MIQPTW_MIQP_DENSE_DENSE_H

#include <stdbool.h>

#include "core/host.h"

/* Its arrays take 16 MB at this size, and one elimination a tenth of a second. */
#define MOST_DENSE_VARIABLES 1000

typedef struct Dense {
    int n;
    double constant;
    double *q;       /* [n][n] */
    double *c;       /* [n] */
    double *lambda;  /* [n] 0 if it is free */
    int *nodes;      /* [n] which of the problem's these are */
    double *scratch; /* [n + 1][n + 1] */
    int *members;    /* [n] scratch too */
} Dense;

/* All of it is 0. */
Dense dense_create(Host *host, int n);
void dense_free(Host *host, Dense *dense);

static inline double *dense_row(const Dense *dense, int i)
{
    return dense->q + (size_t)i * dense->n;
}

/* These three run in a worker, and give up if rounding leaves a pivot that is not positive. */

/* The same problem on the variables that can be off, with the free ones at their best. */
Dense dense_without_free(Host *host, const Dense *dense);

/* The least cost with on[n]. Fills x[n] with that point, unless it is NULL. */
double dense_solve(Host *host, const Dense *dense, const bool *on, double *x);

/* Fills inverse[n][n] with Q^-1. */
void dense_invert(Host *host, const Dense *dense, double *inverse);

/* The best point that the searches of a dense problem know. */
typedef struct DenseBest {
    bool *on; /* [n] */
    double cost;
} DenseBest;

/* Takes on[n] if that is cheaper. */
void dense_offer(Host *host, const Dense *dense, DenseBest *best, const bool *on);

#endif
