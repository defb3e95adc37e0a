/* What a state remembers of its settled readings, so that later stretches have something to differ
 * from. */
#ifndef MIQPTW_STRETCH_TRAIL_H
#define MIQPTW_STRETCH_TRAIL_H

#include "stretch/limits.h"

#define TRAIL_BLOCKS (MOST_TROUBLE_ROWS / BLOCK_ROWS)

/* Of the readings that are no outliers, oldest first. All zeros for none. */
typedef struct Trail {
    int n_blocks;
    int n_loose;
    int n_since_shift; /* readings, the shift's own among them; as many as there are if none */
    float medians[TRAIL_BLOCKS];
    float loose[BLOCK_ROWS]; /* after the last whole block */
} Trail;

typedef struct Hindsight {
    Limits limits;
    Trail trail;
} Hindsight;

static inline int trail_rows(const Trail *trail)
{
    return trail->n_blocks * BLOCK_ROWS + trail->n_loose;
}

void trail_add(Trail *trail, double y, bool is_shift);
void trail_move(Trail *trail, double by);

/* Fills y[] and kinds[] with as many readings as it stands for, each block's all at its median. */
void trail_unroll(const Trail *trail, double origin, double *y, uint8_t *kinds);

#endif
