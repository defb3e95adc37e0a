/* What each cell of a fold should hold, going by the other periods alone. */
#ifndef MIQPTW_ESTIMATE_PROFILE_H
#define MIQPTW_ESTIMATE_PROFILE_H

#include "estimate/seasons/fold.h"

/* As a width: nothing is kept but the sharp features. */
#define SHARP_ONLY 0

typedef struct Profile {
    double *cells; /* like the fold's, without NaNs; the caller's to free */
    int n_decided; /* cells that chose between two peers who disagreed, and so had a say */
} Profile;

Profile profile_predict(Host *host, const Fold *fold);

/*
 * Fills table[n_periods][n_bins], in the readings' unit, with a moving average of the profile over
 * an odd `width`. It leaves sharp features, such as a job, as they are.
 */
void profile_finish(Host *host, const Fold *fold, const double *profile, int width, double *table);

/* The moves that table[count] may leave by its timing alone, which is known only roughly. */
double profile_precision(Host *host, const double *table, int count);

/* Returns table[n_bins], finished likewise, for a period after the last. */
double *profile_ahead(Host *host, const Fold *fold, bool weekend, int width);

#endif
