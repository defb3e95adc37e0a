/*
 * A convex quadratic in a level l and a slope b. With x = l - level and y = b - slope it is
 *
 *   cost + ll x^2 + 2 ls x y + ss y^2
 *
 * It may be flat in one direction or in both. The determinant is carried along, so that no step
 * subtracts one large curvature from another.
 */
#ifndef MIQPTW_ESOC_BOWL_H
#define MIQPTW_ESOC_BOWL_H

#include "core/numbers.h"

typedef struct Bowl {
    double level;
    double slope;
    double ll;
    double ls;
    double ss;
    double determinant;
    double cost;
} Bowl;

/* As a function of (l + steps b, b). */
static inline Bowl bowl_advance(Bowl bowl, double steps)
{
    bowl.level += steps * bowl.slope;
    bowl.ss += steps * (steps * bowl.ll - 2 * bowl.ls);
    bowl.ls -= steps * bowl.ll;
    return bowl;
}

/* As a function of (factor l, b). */
static inline Bowl bowl_scale_level(Bowl bowl, double factor)
{
    double inverse = 1 / factor;

    bowl.level *= factor;
    bowl.ll *= square(inverse);
    bowl.ls *= inverse;
    bowl.determinant *= square(inverse);
    return bowl;
}

/* The least cost when l may first move by d, for d^2 / variance. */
static inline Bowl bowl_blur_level(Bowl bowl, double variance)
{
    double factor = 1 / (1 + bowl.ll * variance);

    bowl.ss = (bowl.ss + bowl.determinant * variance) * factor;
    bowl.ll *= factor;
    bowl.ls *= factor;
    bowl.determinant *= factor;
    return bowl;
}

static inline Bowl bowl_blur_slope(Bowl bowl, double variance)
{
    double factor = 1 / (1 + bowl.ss * variance);

    bowl.ll = (bowl.ll + bowl.determinant * variance) * factor;
    bowl.ss *= factor;
    bowl.ls *= factor;
    bowl.determinant *= factor;
    return bowl;
}

/* The curvature in l when b follows it freely. */
static inline double bowl_level_curvature(const Bowl *bowl)
{
    return bowl->ss > 0 ? bowl->determinant / bowl->ss : bowl->ll;
}

/* Adds weight (l - y)^2. */
static inline Bowl bowl_observe(Bowl bowl, double y, double weight)
{
    double per_ss = bowl.ss > 0 ? 1 / bowl.ss : 0;
    double curvature = bowl.ss > 0 ? bowl.determinant * per_ss : bowl.ll;
    double share = (y - bowl.level) / (curvature + weight);

    bowl.cost += curvature * share * (weight * (y - bowl.level));
    bowl.slope -= bowl.ls * per_ss * (weight * share);
    bowl.level = y - curvature * share;
    bowl.ll += weight;
    bowl.determinant += weight * bowl.ss;
    return bowl;
}

static inline double determinant_of_sum(const Bowl *a, const Bowl *b)
{
    return a->determinant + b->determinant + a->ll * b->ss + a->ss * b->ll - 2 * a->ls * b->ls;
}

#endif
