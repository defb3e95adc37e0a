/* Orders of elimination that keep separators small. */
#ifndef MIQPTW_MIQP_GRAPH_ORDERING_H
#define MIQPTW_MIQP_GRAPH_ORDERING_H

#include <stdbool.h>

#include "miqp/graph/matrix.h"

/* Of the searches along the tree, in which a bag's variables are the bits of one word. */
#define MIQP_MAX_WIDTH 60

typedef struct Ordering {
    int count;  /* below n if the heuristic gave up at MIQP_MAX_WIDTH */
    int *order; /* [count] variables */
    int *width; /* [count] the size of the separator that each leaves behind */
} Ordering;

/* Takes the variable of least degree, or of least degree plus fill. */
Ordering order_greedily(Host *host, const Matrix *matrix, bool count_fill);

/* Sweeps each component from one end (Cuthill and McKee), and numbers them in component[n]. */
Ordering order_by_sweep(Host *host, const Matrix *matrix, int *component);

/*
 * The cheapest of these for each component, or a full band's own, as order[n]. Fails if a
 * component of more than `largest_wide` variables is wider than MIQP_MAX_WIDTH.
 */
int *choose_order(Host *host, const Matrix *matrix, int largest_wide);

#endif
