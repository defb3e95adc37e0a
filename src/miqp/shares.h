/* Which searches run on a problem, and how its work is shared among them. */
#ifndef MIQPTW_MIQP_SHARES_H
#define MIQPTW_MIQP_SHARES_H

#include "miqp/options.h"
#include "miqp/problem.h"

/* Below this width, the searches along the tree are the quicker ones however small the problem. */
#define BRANCHING_WIDTH 8

typedef struct Shares {
    int n;
    bool runs[SEARCHES];
    double of_branching; /* each branch and bound's work, over that of the two on the tree */
} Shares;

Shares shares_for(Host *host, const Problem *problem, const MiqpOptions *options);

typedef struct Standings {
    double work[SEARCHES];
    bool has_stopped[SEARCHES];
    int regions_done; /* nodes */
    double regions_next_joins;
    double regions_to_come;
} Standings;

/* Returns SEARCHES once all have stopped. */
MiqpSearch whose_turn(const Shares *shares, const Standings *standings);

#endif
