/*
 * Region pruning: one dynamic program over the tree decomposition, which is exact when it ends. It
 * is the paper's Algorithm 2, on the recursion of its Lemma 2, with another test in place of PRUNE.
 */
#ifndef MIQPTW_MIQP_REGIONS_DP_H
#define MIQPTW_MIQP_REGIONS_DP_H

#include "miqp/problem.h"
#include "miqp/options.h"

typedef struct Dp Dp;

/*
 * It fills on[n], by node and all false before, and the stats as it goes. Its memory goes with the
 * host's.
 */
Dp *dp_create(Host *host, const Problem *problem, const MiqpOptions *options, bool *on,
              MiqpStats *stats);

/* Takes a round of screening, or else a node. Returns true after the last node. */
bool dp_advance(Dp *dp);

int dp_nodes_left(const Dp *dp);

/* Roughly what the next node's joins will take. They can cost far more than all before them. */
double dp_work_of_next_joins(const Dp *dp);

/* The scaled objective, once all nodes are taken. */
double dp_objective(const Dp *dp);

/* The most by which wide ties can have raised it. */
double dp_lost_in_ties(const Dp *dp);

#endif
