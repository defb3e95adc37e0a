/* The tree decomposition that an elimination order induces, with Q laid out along it. */
#ifndef REFERENCE_BAGS_H
#define REFERENCE_BAGS_H

#include "reference.h"

#define REF_NO_BAG (-1)

/*
 * A variable's label is its place in the order. Bag u holds u, then in ascending order the later
 * labels it is joined to once 0..u-1 are eliminated. As in the paper, edges point from parents to
 * their one child, which is the bag of the second member.
 */
typedef struct RefBags {
    int n;
    int width;
    int *variable;     /* [n] the variable with each label */
    int *start;        /* [n + 1] bag u is member[start[u]] .. member[start[u + 1] - 1] */
    int *member;       /* [start[n]] labels */
    double *q;         /* [start[n]] the entry of Q between u and each member */
    int *first_parent; /* [n] or REF_NO_BAG */
    int *next_parent;  /* [n] the next parent of the same child, or REF_NO_BAG */
} RefBags;

/* order and band are those of ref_paper_solve. */
RefBags ref_bags_create(const RefMiqp *problem, const int *order, int band);
void ref_bags_free(RefBags *bags);

static inline int ref_bag_size(const RefBags *bags, int u)
{
    return bags->start[u + 1] - bags->start[u];
}

#endif
