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

/* Of the moves over `lag` bins, as from select_spread(). */
double fold_spread(Host *host, const Fold *fold, int lag, double *centre);

typedef struct Evidence {
    bool spikes_count; /* whether recurring spikes are enough */
    int known_bins;    /* the period of a season that has been taken out, or 0 */
    double resolution; /* smaller moves count as none */
} Evidence;

/* Whether one period's moves come again in the next, beyond chance. */
bool fold_repeats(Host *host, const Fold *fold, Evidence evidence);
/* The same, of its spikes alone. */
bool fold_spikes_repeat(Host *host, const Fold *fold, Evidence evidence);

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

/*
 * For a fold whose profile has been taken out: sets the scatter of the bins around which it often
 * jumps all the same, as where a job's start, length or size varies. The shape is only scratch.
 */
void fold_restlessness(Host *host, const Fold *fold, double resolution, Profile profile);

#endif
