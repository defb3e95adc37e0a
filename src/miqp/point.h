/* The best x for given choices, and its objective, from the caller's own numbers. */
#ifndef MIQPTW_MIQP_POINT_H
#define MIQPTW_MIQP_POINT_H

#include "miqp/centring.h"
#include "miqp/options.h"

/*
 * Fills the solution's x, z and objective for on[n], by node. Leaves the same point in centred[n],
 * as the problem has it. Fails if double precision cannot hold the solution.
 */
void point_solve(Host *host, const Centring *centring, const double *lambda, const bool *on,
                 double *centred, MiqpSolution *solution);

#endif
