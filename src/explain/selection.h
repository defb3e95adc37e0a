/*
 * Chooses slices and their effects x to minimise
 *
 *     sum over leaves of w (d - sum of x over the slices that hold it)^2 + the prices of those used
 *
 * Over all slices that problem is too wide once keys cross. So forward selection makes a shortlist,
 * and the generic solver finds the best subset of it.
 */
#ifndef MIQPTW_EXPLAIN_SELECTION_H
#define MIQPTW_EXPLAIN_SELECTION_H

#include "explain/slices.h"

#define SHORTLIST 24

typedef struct Selection {
    int count;
    Slice slices[SHORTLIST];
    double effects[SHORTLIST];
} Selection;

/* Scratch for any number of selections. */
typedef struct Selector Selector;

Selector *selector_create(Host *host, const Slices *slices, const Changes *changes);

/*
 * weights[changes->count] are the w. Each of prices[slices->count] is raised by LEAST_GAIN of what
 * the best slice gains alone, and an infinite one rules its slice out.
 */
Selection select_slices(Selector *selector, const double *weights, const double *prices);

/* Fills the sums of the effects on each of n leaves, and the sums of their squares. */
void selection_fit(Host *host, const Selection *selection, int n, double *fit, double *squares);

#endif
