/* Q = L D L' on some of the variables, with the tree's couplings off the diagonal. */
#ifndef MIQPTW_MIQP_GRAPH_FACTOR_H
#define MIQPTW_MIQP_GRAPH_FACTOR_H

#include "miqp/graph/tree.h"

typedef struct Factor {
    const Tree *tree;
    double *multipliers; /* L, laid out as the tree's couplings */
    double *inverses;    /* [n] of D; 0 for a variable that is off */
    int breakdown;       /* the node whose pivot was not positive, or NO_NODE */
} Factor;

/*
 * on[n] and diagonal[n] are by node. NULL means all on, and all 1. Free it even if it broke down.
 */
Factor factor_try(Host *host, const Tree *tree, const bool *on, const double *diagonal);

/* The same for a matrix that is known to be positive definite. */
Factor factor_create(Host *host, const Tree *tree, const bool *on, const double *diagonal);
void factor_free(Host *host, Factor *factor);

/* Turns a gradient in x[n] into the step to the minimum. Returns how much that gains. */
double factor_step(Host *host, const Factor *factor, double *x);

/* Fills diagonal[n] with that of Q^-1. */
void factor_inverse_diagonal(Host *host, const Factor *factor, double *diagonal);

#endif
