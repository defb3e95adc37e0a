/* Sets of variables that are on, as unions that share their parts, so a piece needs one word. */
#ifndef MIQPTW_MIQP_TRACE_H
#define MIQPTW_MIQP_TRACE_H

#include <stdbool.h>

#include "core/host.h"

/* 0 for the empty set, -1 - node for one variable, and otherwise 1 + the index of a union. */
typedef int32_t Support;

typedef struct Trace {
    Host *host;
    Support (*unions)[2];
    int count;
    int capacity;
} Trace;

static inline Support support_of(int node)
{
    return -1 - node;
}

void trace_grow(Trace *trace);

static inline Support trace_add(Trace *trace, Support a, Support b)
{
    if (trace->count == trace->capacity)
        trace_grow(trace);
    trace->unions[trace->count][0] = a;
    trace->unions[trace->count][1] = b;
    return ++trace->count;
}

/* The sets must be disjoint. */
static inline Support trace_unite(Trace *trace, Support a, Support b)
{
    return a == 0 || b == 0 ? a + b : trace_add(trace, a, b);
}

/* Another name for a set, which can later be made to stand for a different one. */
static inline Support trace_alias(Trace *trace, Support set)
{
    return trace_add(trace, 0, set);
}

static inline void trace_redirect(Trace *trace, Support alias, Support set)
{
    trace->unions[alias - 1][1] = set;
}

/* Sets on[node] for each member. */
void trace_mark(const Trace *trace, Support support, bool *on);

#endif
