/*
 * Whether a piece in two variables is the lowest anywhere under the floor. Unlike dual ascent, this
 * test is exact unless it runs out of splits, and it can keep long lists several times shorter.
 */
#ifndef MIQPTW_MIQP_FLOORS_CELLS_H
#define MIQPTW_MIQP_FLOORS_CELLS_H

#include <stdbool.h>

#include "core/host.h"

typedef struct Excess Excess;

typedef struct Cells {
    Host *host;
    double tie; /* a piece has to be lower by this much */
    Excess *excesses;
    int excesses_capacity;
    int *others; /* a stack of lists, one for each split */
    size_t others_capacity;
    int splits_left;
} Cells;

/*
 * Tests one of pieces[count][6] against the others, of which only earlier ones win ties. When in
 * doubt the answer is true.
 */
bool may_be_lowest(Cells *cells, const double *pieces, int count, int own, const double *shape,
                   double level);

#endif
