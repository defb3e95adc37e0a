/* How far each leaf's change can be trusted. All arrays have an element for each leaf. */
#ifndef MIQPTW_EXPLAIN_WEIGHTS_H
#define MIQPTW_EXPLAIN_WEIGHTS_H

#include "explain/changes.h"

/*
 * Fills the variance of d's noise. Given ones are raised together if the median residual says so.
 * The others are a + b / size, fitted to the residuals.
 */
void estimate_noise(Host *host, const Changes *changes, const double *fit, double *noise);

/*
 * With v the noise and its floor, w = 1 / v. Given the `fit` of a first solve and the sum of its
 * squared effects z^2 v, the variance grows to v z^2 / (4 log(1 + z^2 / 4)) + residual^2 / 4. A
 * leaf's evidence then grows only as log z: one wild leaf is no cause, and an uneven fault is not
 * split up. `fit` may be NULL.
 */
void weigh_leaves(Host *host, const Changes *changes, const double *noise, const double *fit,
                  const double *squared_effects, double *weights);

#endif
