/* Problems that people pose: sums of squares that fit a noisy series, with a price on nonzeros. */
#ifndef MIQPTW_TEST_FAMILIES_H
#define MIQPTW_TEST_FAMILIES_H

#include "reference/reference.h"
#include "support/random.h"

typedef enum Family {
    FAMILY_SPARSE_SMOOTH,  /* a signal that is mostly 0, with small second differences */
    FAMILY_ROBUST_TREND,   /* Hodrick-Prescott smoothing with outliers */
    FAMILY_ROBUST_HOLT,    /* a level and a slope, with outliers */
    FAMILY_SPIKES,         /* spikes behind an autoregression of order 2 */
    FAMILY_MOVING_AVERAGE, /* a sparse signal near the mean of its last three values */
    FAMILY_NETWORK,        /* a sparse field on a tree of pipes with short loops */
    FAMILY_GRID,           /* the same on a grid of five rows */
    FAMILIES,
} Family;

const char *family_name(Family family);

/* The rows that give it this many variables. */
int family_rows(Family family, int n_variables);

/* `stiffness` multiplies the usual weights on smoothness. Release it with ref_miqp_free. */
RefMiqp family_problem(Random *random, Family family, int n_rows, double stiffness);

#endif
