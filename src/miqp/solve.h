/*
 * Minimises 1/2 x'Qx + c'x + sum of lambda_i z_i, where x_i = 0 unless z_i = 1, for a positive
 * definite Q. A variable with lambda_i <= 0 is on.
 */
#ifndef MIQPTW_MIQP_SOLVE_H
#define MIQPTW_MIQP_SOLVE_H

#include "miqp/options.h"
#include "miqp/squares.h"

#define MIQP_MAX_VARIABLES 5000000
#define MIQP_MEMORY_LIMIT ((size_t)2 << 30)

/* c and lambda have n finite elements. */
MiqpSolution miqp_minimise(Host *host, const Matrix *q, const double *c, const double *lambda,
                           const MiqpOptions *options);

/* The same with the squares in place of the quadratic. */
MiqpSolution miqp_minimise_squares(Host *host, const Squares *squares, const double *lambda,
                                   const MiqpOptions *options);

#endif
