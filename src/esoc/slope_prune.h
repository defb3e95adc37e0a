/*
 * Whether a candidate of the slope model can still be optimal.
 *
 * A future that is no steeper than H is the infimal convolution of H with a convex function. So
 * candidates can be compared after their own convolution with H, which widens them. One may go if,
 * wherever it is below the cap, some rival is as low.
 */
#ifndef MIQPTW_ESOC_SLOPE_PRUNE_H
#define MIQPTW_ESOC_SLOPE_PRUNE_H

#include <stdbool.h>

#include "esoc/bowl.h"

/* Its curvature A becomes A (A + H)^-1 H. `steepest` must have a determinant above 0. */
static inline Bowl bowl_widen(Bowl bowl, const Bowl *steepest)
{
    double factor = 1 / determinant_of_sum(&bowl, steepest);
    double own = steepest->determinant * factor;
    double other = bowl.determinant * factor;

    bowl.ll = own * bowl.ll + other * steepest->ll;
    bowl.ls = own * bowl.ls + other * steepest->ls;
    bowl.ss = own * bowl.ss + other * steepest->ss;
    bowl.determinant *= own;
    return bowl;
}

/* True only with a proof. A rival that is higher by up to `tolerance` counts as low enough. */
bool bowl_is_covered(const Bowl *bowl, const Bowl *rivals, int n_rivals, double cap,
                     double tolerance);

#endif
