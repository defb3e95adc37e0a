/*
 * How far some readings lie from their neighbours, at lengths of 5, 10, 20, ... A bump differs from
 * both neighbours the same way, and an edge from the one before it.
 */
#ifndef MIQPTW_STRETCH_CONTRASTS_H
#define MIQPTW_STRETCH_CONTRASTS_H

#include "stretch/trace.h"

#define BLOCK_ROWS 5
#define N_LENGTHS 6

typedef enum Figure {
    FIGURE_BUMP,
    FIGURE_EDGE,
    N_FIGURES,
} Figure;

/* Of the readings that are no outliers, or of all. Each array has an element more, for the end. */
typedef struct Blocks {
    int count;
    int *first;         /* reading */
    int *n_shifts;      /* in the blocks before */
    double *levels;     /* the sum of their medians */
    double *deviations; /* the sum of their local noise */
} Blocks;

/* If it takes all readings, it does not ask for their kinds. */
Blocks blocks_of(Host *host, const Trace *trace, bool takes_all);
void blocks_free(Host *host, const Blocks *blocks);

/* The deviation of normal contrasts that would be as large as these, over the local noise. */
double spread_of_contrasts(Host *host, const Blocks *blocks, Figure figure, int index);

/*
 * Replaces the list with the separate occasions on which BLOCK_ROWS << index readings have a
 * contrast above `least` times the local noise. Each one's limit is that noise. The trace's shifts
 * and gaps are known already, and so are no edges.
 */
void find_contrasts(Host *host, const Blocks *blocks, Figure figure, int index, double least,
                    Stretches *occasions);

#endif
