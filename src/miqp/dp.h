/* The dynamic program over the tree decomposition, which decides the variables that are on. */
#ifndef MIQPTW_MIQP_DP_H
#define MIQPTW_MIQP_DP_H

#include "miqp/rests.h"
#include "miqp/solve.h"

/* Fills on[n], by node and all false before, and the stats. Returns the scaled objective. */
double miqp_choose_support(Host *host, const Problem *problem, Rests rests,
                           const MiqpOptions *options, bool *on, MiqpStats *stats);

#endif
