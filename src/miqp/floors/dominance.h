/*
 * How far above a floor's shape a piece is, at least, wherever it is lower than all the others.
 *
 * For any weights t >= 0, the least of piece - shape + sum of t (piece - other) is such a bound.
 * Dual ascent raises one weight at a time, and keeps the sum convex.
 */
#ifndef MIQPTW_MIQP_FLOORS_DOMINANCE_H
#define MIQPTW_MIQP_FLOORS_DOMINANCE_H

#include "miqp/problem.h"

typedef struct Dominance {
    Host *host;
    int d;
    const double *shape;
    double tie; /* a piece has to be lower by this much */
    int count;
    double *blocks; /* a few pieces side by side in each, for vector instructions */
    size_t capacity;
} Dominance;

void dominance_add(Dominance *dominance, const double *piece);

/* The least of piece - shape anywhere, or -INFINITY if rounding has left it none. */
double least_above_shape(const Dominance *dominance, const double *piece);

/* The bound after a few steps of ascent, which ends early once it is above `level`. */
double least_where_lowest(const Dominance *dominance, const double *piece, double level);

#endif
