/*
 * Where one state can be optimal. This takes the place of the box of the paper's Lemma 3.
 *
 * The piece plus the complement's quadratic has the gradient M x + q, and the complement adds an
 * unknown pull e. The gradient is 0 on the variables that are on, which makes their values, and the
 * gradients of the others, affine in e. Sweeping M on those variables gives all of these at once.
 *
 * The functions take d as an argument so that it can be a constant where they are inlined.
 */
#ifndef MIQPTW_MIQP_REGIONS_REGION_H
#define MIQPTW_MIQP_REGIONS_REGION_H

#include <math.h>

#include "miqp/mask.h"
#include "miqp/regions/relaxation.h"

/* What the states on one set of variables have in common. */
typedef struct Surroundings {
    const Stored *complement;
    const Variable *const *variables;
    /* A further pull on each axis, within box of -box_centre: rounding or an undecided gradient. */
    double box_centre[MAX_BAG];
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
    const double *complement = around->complement->numbers;
    int stride = sweep_stride(d);

    for (int i = 0, k = 1; i < d; i++) {
        swept[i * stride + stride - 1] = 0;
        swept[i * stride + d] = piece[k] + complement[k] - around->box_centre[i];
        k++;
        for (int j = 0; j <= i; j++, k++)
            swept[i * stride + j] = swept[j * stride + i] = piece[k] + complement[k];
    }
}

/* Two neighbours in a row. Whole stores of them spare the next sweep from waiting on halves. */
typedef double Pair
    __attribute__((vector_size(2 * sizeof(double)), aligned(sizeof(double)), may_alias));

ALWAYS_INLINE void sweep_on(double *restrict swept, int k, int d)
{
    int n_pairs = sweep_stride(d) / 2;
    Pair *rows = (Pair *)swept;
    double inverse = 1 / swept[k * sweep_stride(d) + k];
    Pair own = {1 - k % 2, k % 2};
    Pair pivot_row[MAX_BAG / 2 + 1];

    for (int j = 0; j < n_pairs; j++)
        pivot_row[j] = rows[k * n_pairs + j] * inverse;
    /* The pivot's own place is set so that one update also leaves column k right. */
    pivot_row[k / 2] -= own * inverse;
    for (int i = 0; i < d; i++) {
        double factor = swept[i * sweep_stride(d) + k];

        for (int j = 0; j < n_pairs; j++)
            rows[i * n_pairs + j] -= pivot_row[j] * factor;
    }
    pivot_row[k / 2] -= own;
    for (int j = 0; j < n_pairs; j++)
        rows[k * n_pairs + j] = pivot_row[j];
}

/* The most that the pull can have along direction[d]. */
ALWAYS_INLINE double most_along(const Surroundings *around, const double *direction, int d)
{
    const double *generators = stored_generators(around->complement);
    Lanes sums = {0};
    double most = 0;

    for (int first = 0; first < around->complement->n_generators; first += LANES) {
        Lanes along = {0};

        for (int i = 0; i < d; i++)
            along += direction[i] *
                     *(const Lanes *)(generators + i * around->complement->stride + first);
        sums += (Lanes)((LaneBits)along & INT64_MAX); /* without the signs */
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
        direction[j] = (double)(int)(on >> j & 1) * swept[i * sweep_stride(d) + j] -
                       (double)(int)((bit(i) & ~on) >> j & 1);
    return most_along(around, direction, d);
}

/* Bounds on |x_i| if it is on, and on |g_i| if it is off, for all of a piece's states. */
typedef struct Conditions {
    double limits[MAX_BAG][2]; /* the most if it is off, and the least if it is on */
} Conditions;

/* The part's variables adapt, which flattens the cost and sharpens the conditions. */
ALWAYS_INLINE void conditions_of(const Surroundings *around, const double *piece,
                                 Conditions *conditions, int d)
{
    for (int i = 0; i < d; i++) {
        double curvature = 1 + quadratic_curvature(piece, i);

        conditions->limits[i][0] = most_gradient(around->variables[i], curvature);
        conditions->limits[i][1] = least_size(around->variables[i], curvature);
    }
}

/* Whether each decided variable can be as the state says, somewhere in its region. */
ALWAYS_INLINE bool region_is_possible(const Surroundings *around, const Conditions *conditions,
                                      const double *swept, Mask on, Mask decided, int d)
{
    double excess[MAX_BAG];
    Mask suspects = 0;

    for (int i = 0; i < d; i++) {
        double centre = fabs(swept[i * sweep_stride(d) + d]);
        int is_on = (int)(on >> i & 1);

        excess[i] =
            (conditions->limits[i][is_on] - centre) * (2 * is_on - 1) - REGION_SAFETY * centre;
        suspects |= (Mask)(excess[i] > 0) << i;
    }
    for (suspects &= decided; suspects; suspects &= suspects - 1) {
        int i = __builtin_ctzll(suspects);

        if (excess[i] > region_radius(around, swept, on, i, d))
            return false;
    }
    return true;
}

#endif
