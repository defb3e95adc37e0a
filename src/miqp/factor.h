/* (Q - shift I) x = -c on some of the variables, by multifrontal elimination along the tree. */
#ifndef MIQPTW_MIQP_FACTOR_H
#define MIQPTW_MIQP_FACTOR_H

#include "miqp/problem.h"

/*
 * Fills x[n] by node, with 0 where on[n] is false; NULL means all on. Fails if that part of the
 * shifted matrix is not positive definite.
 */
void factor_solve(Host *host, const Problem *problem, const bool *on, double shift, double *x);

#endif
