/*
 * What subtrees cost as functions of one variable, kept exactly: a lower envelope of parabolas for
 * when it is on, and one number for when it is off. They wait on a stack for their parent.
 *
 * A parabola's anchor is 0 and its tag is its Support.
 */
#ifndef MIQPTW_MIQP_LINES_H
#define MIQPTW_MIQP_LINES_H

#include "core/envelope.h"
#include "miqp/relaxation.h"
#include "miqp/states.h"

/* Costs are relative to that at 0. */
typedef struct Line {
    int start; /* of its parabolas, in the pool */
    int count;
    Support at_zero;
} Line;

typedef struct Lines {
    Trace *trace;
    Line *stack;
    int height;
    int capacity;
    Envelope pool;
    Envelope fresh;
    EnvelopeScratch scratch;
} Lines;

/* Replaces the top `count` lines with their sum, which for none is 0 everywhere. */
void lines_sum(Lines *lines, int count);

/* Takes the top line off, as states on the last of d variables. */
void lines_pop_as_states(Lines *lines, const Variable *variable, int d, States *out);

/* What came of minimising over a node. */
typedef struct LineStep {
    double at_zero; /* taken out of the new line; infinite if nothing was possible */
    int n_pieces;
} LineStep;

/*
 * Replaces the top line, a function of `node`, with one of the node's separator of one variable:
 * the least over the node of the line, the node's terms and any of the kernels. Those are pieces on
 * the node's bag, or NULL for none. A root has no `rest`, and only a cost at 0.
 */
LineStep lines_eliminate(Lines *lines, const Problem *problem, int node, const States *kernels,
                         const Stored *rest);

#endif
