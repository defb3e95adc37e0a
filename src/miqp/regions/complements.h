/* For each step of the dynamic program, the Schur complement of all that it has not yet taken. */
#ifndef MIQPTW_MIQP_REGIONS_COMPLEMENTS_H
#define MIQPTW_MIQP_REGIONS_COMPLEMENTS_H

#include "miqp/regions/relaxation.h"

/* A relaxation on one variable, where sums are cheap and can be undone. */
typedef struct Scalar {
    double slope;
    double curvature;
    double radius;
    int count; /* of the parts summed */
} Scalar;

typedef struct Complements {
    int detail;
    double boxed_share; /* of a zonotope, on average, each time that it had to be reduced */
    size_t bytes;
    size_t *offsets; /* [n] into slots */
    double *slots;
    /* A stack, whose top is what the next join needs. */
    double *joins;
    size_t joins_height;
    size_t joins_capacity;
} Complements;

/* Unless it is NULL, wholes[n] gets the whole graph as each node's variable feels it. */
Complements complements_create(Host *host, const Problem *problem, int detail, Scalar *wholes);
void complements_free(Host *host, Complements *complements);

/* A child whose separator is its parent alone is narrow, and any other is wide. */
static inline bool is_wide(const Tree *tree, int node)
{
    return separator_size(tree, node) > 1;
}

/* All but the node's subtree, on its separator, which must not be empty. */
static inline Stored *complement_of(const Complements *complements, int node)
{
    return (Stored *)(complements->slots + complements->offsets[node]);
}

/*
 * All but the wide children joined so far, on the node's bag of d variables. There is one for each
 * wide child of a node that has several, to be taken in the order of FOR_EACH_CHILD.
 */
static inline const Stored *complements_take_join(Complements *complements, int d)
{
    complements->joins_height -= stored_size(d, complements->detail);
    return (const Stored *)(complements->joins + complements->joins_height);
}

/* Fills variables[] with those of the node's bag, and returns their number. */
static inline int bag_variables(const Problem *problem, int node, const Variable **variables)
{
    int d = separator_size(&problem->tree, node);

    for (int i = 0; i < d; i++)
        variables[i] = &problem->variables[separator_of(&problem->tree, node)[i]];
    variables[d] = &problem->variables[node];
    return d + 1;
}

#endif
