/*
 * What subtrees cost as functions of one variable, kept exactly: a lower envelope of parabolas for
 * when it is on, and one number for when it is off. They wait on a stack for their parent.
 *
 * A parabola's anchor is 0 and its tag is its Support.
 */
#ifndef MIQPTW_MIQP_REGIONS_UNIVARIATES_H
#define MIQPTW_MIQP_REGIONS_UNIVARIATES_H

#include "core/envelope.h"
#include "miqp/regions/relaxation.h"
#include "miqp/regions/states.h"

/* Costs are relative to that at 0. */
typedef struct Univariate {
    int start; /* of its parabolas, in the pool */
    int count;
    Support at_zero;
} Univariate;

typedef struct Univariates {
    Trace *trace;
    Univariate *stack;
    int height;
    int capacity;
    Envelope pool;
    Envelope fresh;
    EnvelopeScratch scratch;
} Univariates;

/* Replaces the top `count` functions with their sum, which for none is 0 everywhere. */
void univariates_sum(Univariates *univariates, int count);

/* Takes the top function off, as states on the last of d variables. */
void univariates_pop_as_states(Univariates *univariates, const Variable *variable, int d,
                               States *out);

/* What came of minimising over a node. */
typedef struct UnivariateStep {
    double at_zero; /* taken out of the new function; infinite if nothing was possible */
    int n_pieces;
} UnivariateStep;

/*
 * Replaces the top function, which is one of `node`, with one of the node's separator of one
 * variable: the least over the node of the function, the node's terms and any of the kernels. Those
 * are pieces on the node's bag, or NULL for none. A root has no `complement`, and only a cost at 0.
 */
UnivariateStep univariates_eliminate(Univariates *univariates, const Problem *problem, int node,
                                     const States *kernels, const Stored *complement);

#endif
