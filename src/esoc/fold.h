/* A stretch of a series laid out with one period to a line, and what its lines have in common. */
#ifndef MIQPTW_ESOC_FOLD_H
#define MIQPTW_ESOC_FOLD_H

#include <stdbool.h>

#include "core/host.h"

typedef struct Fold {
    int n_periods;
    int n_bins;
    double *cells; /* [n_periods][n_bins]; NaN where there is no reading */
} Fold;

/*
 * Whether one period's moves come again in the next, beyond chance. Recurring spikes are enough
 * only if `spikes_count`. Moves of at most `resolution` count as none.
 */
bool fold_repeats(Host *host, const Fold *fold, bool spikes_count, double resolution);

typedef struct Profile {
    double *shape;   /* [n_bins] */
    double *scatter; /* [n_bins] how much each bin varies between periods, as a deviation; or 0 */
    double *scratch; /* [2 n_periods + 1] */
} Profile;

/*
 * Finds the median shape of a period, whatever each period's level and any drift. What a minority
 * of the periods do leaves no trace.
 */
void fold_profile(Host *host, const Fold *fold, Profile profile);

#endif
