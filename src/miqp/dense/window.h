/* Some of a problem's variables as a dense problem, while the others stay where they are. */
#ifndef MIQPTW_MIQP_DENSE_WINDOW_H
#define MIQPTW_MIQP_DENSE_WINDOW_H

#include "miqp/dense/dense.h"
#include "miqp/problem.h"

#define OUTSIDE (-1)

typedef struct Window {
    int count;
    int nodes[MOST_DENSE_VARIABLES];
    int *places; /* [n] by node: where it stands among those, or OUTSIDE */
} Window;

/* It is empty. Its memory goes with the host's. */
Window *window_create(Host *host, int n);

/* Makes it the nodes from `first` to before `end`. */
void window_move(Window *window, int first, int end);

static inline void window_add(Window *window, int node)
{
    window->places[node] = window->count;
    window->nodes[window->count++] = node;
}

/* `graph` is the problem's matrix. x[n] has the values outside, or is NULL if there are none. */
Dense window_problem(Host *host, const Window *window, const Problem *problem, const Matrix *graph,
                     const double *x);

/* The point that takes its choices from on[n], by node. The caller frees its array. */
DenseBest best_from_nodes(Host *host, const Dense *dense, const bool *on);

#endif
