/*
 * Where one state can be optimal.
 *
 * The piece plus the rest's quadratic has the gradient M x + q, and the rest adds an unknown pull
 * e. The gradient is 0 on the variables that are on, which makes their values, and the gradients of
 * the others, affine in e. Sweeping M on those variables gives all of these at once.
 *
 * The functions take d as an argument so that it can be a constant where they are inlined.
 */
#ifndef MIQPTW_MIQP_REGION_H
#define MIQPTW_MIQP_REGION_H

#include <math.h>

#include "core/numbers.h"
#include "miqp/relaxation.h"
#include "miqp/states.h"

#define ALWAYS_INLINE static inline __attribute__((always_inline))

/* What the states on one set of variables have in common. */
typedef struct Surroundings {
    const Stored *rest;
    const Variable *const *variables;
    /* A further pull along each axis, within box of -lean: rounding, or an undecided gradient. */
    double lean[MAX_BAG];
    double box[MAX_BAG];
} Surroundings;

/*
 * A swept matrix has d rows of sweep_stride(d): M, then q. Once swept, row i holds how x_i or -g_i
 * depends on the pull on each variable that is on, and then -x_i or g_i without any pull.
 */
ALWAYS_INLINE int sweep_stride(int d)
{
    return (d + 2) / 2 * 2;
}

ALWAYS_INLINE void sweep_load(double *restrict swept, const double *piece,
                              const Surroundings *around, int d)
{
    const double *rest = around->rest->numbers;
    int stride = sweep_stride(d);

    for (int i = 0, k = 1; i < d; i++) {
        swept[i * stride + stride - 1] = 0;
        swept[i * stride + d] = piece[k] + rest[k] - around->lean[i];
        k++;
        for (int j = 0; j <= i; j++, k++)
            swept[i * stride + j] = swept[j * stride + i] = piece[k] + rest[k];
    }
}

ALWAYS_INLINE void sweep_on(double *restrict swept, int k, int d)
{
    int stride = sweep_stride(d);
    double inverse = 1 / swept[k * stride + k];
    double pivot_row[MAX_BAG + 2];

    for (int j = 0; j < stride; j++)
        pivot_row[j] = j == k ? 1 - inverse : swept[k * stride + j] * inverse;
    /* The pivot's own place is set so that one update also leaves column k right. */
    for (int i = 0; i < d; i++) {
        double factor = swept[i * stride + k];

        for (int j = 0; j < stride; j++)
            swept[i * stride + j] -= factor * pivot_row[j];
    }
    for (int j = 0; j < stride; j++)
        swept[k * stride + j] = j == k ? -inverse : pivot_row[j];
}

/* The most that the pull can have along direction[d]. */
ALWAYS_INLINE double most_along(const Surroundings *around, const double *direction, int d)
{
    const double *generators = stored_generators(around->rest);
    double sums[GENERATOR_BLOCK] = {0};
    double most = 0;

    for (int first = 0; first < around->rest->n_generators; first += GENERATOR_BLOCK) {
        double along[GENERATOR_BLOCK] = {0};

        for (int i = 0; i < d; i++)
            for (int g = 0; g < GENERATOR_BLOCK; g++)
                along[g] += direction[i] * generators[i * around->rest->stride + first + g];
        for (int g = 0; g < GENERATOR_BLOCK; g++)
            sums[g] += fabs(along[g]);
    }
    for (int i = 0; i < d; i++)
        most += fabs(direction[i]) * around->box[i];
    return (most + (sums[0] + sums[2]) + (sums[1] + sums[3])) * (1 + REGION_SAFETY);
}

/* How far x_i, or g_i if it is off, can be from its centre. */
ALWAYS_INLINE double region_radius(const Surroundings *around, const double *swept, Mask on, int i,
                                   int d)
{
    double direction[MAX_BAG];

    for (int j = 0; j < d; j++)
        direction[j] = (double)(on >> j & 1) * swept[i * sweep_stride(d) + j];
    if (!(on & bit(i)))
        direction[i] = -1;
    return most_along(around, direction, d);
}

/*
 * Whether each decided variable can be as the state says, somewhere in its region. The piece has
 * already let the part's variables adapt, which flattens the cost and so sharpens the conditions.
 */
ALWAYS_INLINE bool region_is_possible(const Surroundings *around, const double *piece,
                                      const double *swept, Mask on, Mask decided, int d)
{
    for (int i = 0; i < d; i++) {
        if (!(decided & bit(i)))
            continue;

        const Variable *variable = around->variables[i];
        double centre = fabs(swept[i * sweep_stride(d) + d]);
        double curvature = 1 + quadratic_curvature(piece, i);
        double excess = on & bit(i) ? greater(least_size(variable, curvature) - centre,
                                              centre - variable->bound)
                                    : centre - most_gradient(variable, curvature);

        if (excess > 0 && excess > region_radius(around, swept, on, i, d) + REGION_SAFETY * centre)
            return false;
    }
    return true;
}

#endif
