/* Drops the states that cannot be part of an optimum, in place of the paper's Algorithm 3. */
#ifndef MIQPTW_MIQP_REGIONS_PRUNE_H
#define MIQPTW_MIQP_REGIONS_PRUNE_H

#include "miqp/regions/relaxation.h"
#include "miqp/regions/states.h"

#define NO_VARIABLE (-1)

typedef struct Pruner {
    Host *host;
    double tie;
    double widest_tie;
    double lost; /* the most that merging ties has cost any one path */
    /* For a block of states: their swept matrices, their centres' monomials, the pieces there. */
    double *swept;
    double *monomials;
    double *values;
    size_t values_capacity;
    State *kept;
    int kept_capacity;
} Pruner;

Pruner pruner_create(Host *host, const Problem *problem);

/*
 * Splits each state on the undecided variable `deciding`, if there is one, and keeps those that are
 * possible and that no other piece beats on all of their region. Pieces without states are left for
 * states_tidy().
 */
void prune(Pruner *pruner, States *states, const Stored *complement,
           const Variable *const *variables, int deciding);

#endif
