/*
 * Branch and bound by what it costs to drop a variable, after Furnival and Wilson's "leaps and
 * bounds". It needs nothing of Q's diagonal, and so suits regression on correlated columns.
 *
 * A node knows x, the minimum with its open variables on, and V, their part of the inverse of Q.
 * Dropping variable i alone costs e = x^2 / 2V, and dropping others too costs no less. With the
 * variables in the order of falling e, child k keeps those before k and drops k. It costs at least
 * that e plus their lambdas, and its own x and V are one rank-one update away.
 */
#ifndef MIQPTW_MIQP_DENSE_LEAPS_H
#define MIQPTW_MIQP_DENSE_LEAPS_H

#include "miqp/dense/dense.h"

typedef struct Leaps Leaps;

/* No variable may be free, and `best` must hold a point. Its memory goes with the host's. */
Leaps *leaps_create(Host *host, const Dense *dense, DenseBest *best);

/* Takes some nodes. Returns true once the best point is proven optimal. */
bool leaps_advance(Leaps *leaps);

double leaps_lower_bound(const Leaps *leaps);

#endif
