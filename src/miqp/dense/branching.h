/*
 * Branch and bound on the perspective bound, depth first. It suits a strong diagonal, as in index
 * tracking, bands, and regression on columns that have little in common.
 */
#ifndef MIQPTW_MIQP_DENSE_BRANCHING_H
#define MIQPTW_MIQP_DENSE_BRANCHING_H

#include "miqp/bounds/relaxed.h"
#include "miqp/dense/dense.h"

typedef struct Branching Branching;

/*
 * No variable may be free, and `best` must hold a point. The relaxation gives the first x and the
 * d, which has to fit the dense problem too. Its memory goes with the host's.
 */
Branching *branching_create(Host *host, const Dense *dense, const Relaxed *relaxed,
                            DenseBest *best);

/* Takes a node. Returns true after the last. */
bool branching_advance(Branching *branching);

double branching_lower_bound(const Branching *branching);

/* Runs it to its end, or for this many nodes. Returns its lower bound. */
double branch_briefly(Host *host, const Dense *dense, const Relaxed *relaxed, DenseBest *best,
                      int most_nodes);

#endif
