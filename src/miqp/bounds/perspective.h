/*
 * The perspective relaxation, for one variable.
 *
 * Write Q = R + diag(d) with R positive semidefinite, and g = Rx + c. For any x, no point costs
 * less than
 *
 *     -1/2 x'Rx + the sum of min(0, lambda - g^2 / 2d).
 *
 * That is greatest where x minimises 1/2 x'Rx + c'x + the sum of the convex hulls of
 * d x^2 / 2 + lambda z. A hull is linear up to the knee, and z is the share of the way there.
 */
#ifndef MIQPTW_MIQP_BOUNDS_PERSPECTIVE_H
#define MIQPTW_MIQP_BOUNDS_PERSPECTIVE_H

#include <math.h>

typedef struct Hull {
    double d;
    double lambda;
    double slope; /* up to the knee */
    double knee;
    double half_inverse; /* of d */
} Hull;

static inline Hull hull_of(double d, double lambda)
{
    double slope = sqrt(2 * lambda) * sqrt(d);

    return (Hull){d, lambda, slope, slope / d, 0.5 / d};
}

static inline double hull_at(const Hull *hull, double x)
{
    return fabs(x) < hull->knee ? hull->slope * fabs(x) : hull->d * x * x / 2 + hull->lambda;
}

/* The x that minimises r x^2 / 2 - pull x + the hull, where r >= 0 is its entry of R. */
static inline double hull_minimum(const Hull *hull, double r, double pull)
{
    double beyond = fabs(pull) - hull->slope;

    if (beyond <= 0)
        return 0;
    return beyond < r * hull->knee ? copysign(beyond / r, pull) : pull / (r + hull->d);
}

/* What the bound gains if the variable has to be on, or loses if that is negative. */
static inline double reduced_cost(const Hull *hull, double g)
{
    return hull->lambda - g * g * hull->half_inverse;
}

static inline double share_on(const Hull *hull, double x)
{
    return fabs(x) < hull->knee ? fabs(x) / hull->knee : 1;
}

/* The most by which an error in g can move the variable's part of the bound. */
static inline double bound_rounding(const Hull *hull, double x, double g, double error)
{
    return error * (fabs(x) + (2 * fabs(g) + error) * hull->half_inverse);
}

/* The relaxation's minimum lies between these. */
typedef struct Bracket {
    double dual;
    double primal;
} Bracket;

#endif
