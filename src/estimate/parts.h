/* A series taken apart into drift, seasons and the rest. Arrays have an element for each row. */
#ifndef MIQPTW_ESTIMATE_PARTS_H
#define MIQPTW_ESTIMATE_PARTS_H

#include "estimate/level.h"
#include "estimate/moves.h"

typedef struct Parts {
    Moves moves;           /* of the rest, without a variance */
    const double *seasons; /* or NULL */
    Levels levels;         /* of the rest */
} Parts;

static inline double season_at(const Parts *parts, int t)
{
    return parts->seasons ? parts->seasons[t] : 0;
}

static inline Moves moves_under(const Parts *parts, const float *variance)
{
    Moves moves = parts->moves;

    moves.variance = variance;
    return moves;
}

#endif
