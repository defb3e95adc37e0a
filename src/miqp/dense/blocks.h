/*
 * Raises the perspective bound by branching within blocks of neighbouring nodes.
 *
 * R's factor writes x'Rx as a sum of squares, one for each node and its separator. A square that
 * reaches out of its block is replaced by its tangent at the relaxation's x, which is nowhere
 * above it. The blocks are then apart, their own relaxations add up to the whole one, and whatever
 * branching gains in each adds to the bound.
 */
#ifndef MIQPTW_MIQP_DENSE_BLOCKS_H
#define MIQPTW_MIQP_DENSE_BLOCKS_H

#include "miqp/bounds/incumbent.h"
#include "miqp/bounds/relaxed.h"

/* Its memory goes with the host's. */
typedef struct Blocks {
    Host *host;
    Incumbent *incumbent;
    const Relaxed *relaxed;
    Factor remainder;
    double root_bound;
    double gain; /* in this pass */
    int size;
    int first; /* of the next block */
} Blocks;

/* The relaxation must not change from here on. */
Blocks blocks_create(Host *host, Incumbent *incumbent, Relaxed *relaxed);

void blocks_begin(Blocks *blocks, int size);

/* Takes a block, within so many nodes of branch and bound. Returns true at the end of the pass. */
bool blocks_advance(Blocks *blocks, int most_nodes);

#endif
