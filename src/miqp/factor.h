/* Q = L D L' on some of the variables, by multifrontal elimination along the tree. */
#ifndef MIQPTW_MIQP_FACTOR_H
#define MIQPTW_MIQP_FACTOR_H

#include "miqp/problem.h"

/* What is added to the diagonal: for every variable, and further for those that can be off. */
typedef struct Shift {
    double all;
    double open;
} Shift;

#define NO_SHIFT ((Shift){0})

typedef struct Factor {
    const Tree *tree;
    double *multipliers; /* L, laid out as the tree's couplings */
    double *inverses;    /* [n] of D; 0 for a variable that is off */
} Factor;

/* on[n] is by node; NULL means all on. Fails unless that part is positive definite once shifted. */
Factor factor_create(Host *host, const Problem *problem, const bool *on, Shift shift);
void factor_free(Host *host, Factor *factor);

/* Turns a gradient in x[n] into the step to the minimum. Returns how much that gains. */
double factor_step(Host *host, const Factor *factor, double *x);

/* Fills diagonal[n] with that of Q^-1. */
void factor_inverse_diagonal(Host *host, const Factor *factor, double *diagonal);

/* Fills x[n] with the solution of Qx = -c, which is 0 where a variable is off. */
void factor_solve(Host *host, const Problem *problem, const bool *on, Shift shift, double *x);

#endif
