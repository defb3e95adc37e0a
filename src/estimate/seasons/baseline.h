/* Drift and seasons: the part of a series that can be foreseen. */
#ifndef MIQPTW_ESTIMATE_BASELINE_H
#define MIQPTW_ESTIMATE_BASELINE_H

#include "estimate/seasons/fold.h"

/* One season, as it is learnt. */
typedef struct Pattern {
    Season season;
    bool split_weekends;
    int delay; /* in bins: the day begins this much after midnight */
    int width; /* of its smoothing */
} Pattern;

/* The patterns are learnt in turn, each from what the earlier ones leave. */
typedef struct SeasonPlan {
    double slope; /* per usual step, taken out before them */
    bool multiplicative;
    int count;
    Pattern patterns[MAX_SEASONS];
} SeasonPlan;

/* Returns a[n] - b[n] - slope * position. Either array may be NULL. */
double *baseline_subtract(Host *host, const Timeline *timeline, const double *a, const double *b,
                          double slope);

/* Folds rest[n], from which the plan's slope and earlier patterns are gone. */
Fold baseline_fold(Host *host, const Readings *readings, const SeasonPlan *plan,
                   const Layout *layout, bool split_weekends, const double *rest);

/* A season in the periods to come, in the readings' unit. */
typedef struct SeasonAhead {
    Cycle cycle;
    double *profile;  /* [n_bins] or NULL */
    double *weekends; /* [n_bins] in its place on those days, or NULL */
} SeasonAhead;

/*
 * Returns baseline[n], the sum of the plan's seasons without its slope; NULL if it has none. It
 * fills in the cycles of ahead[count], and their profiles too if it looks ahead.
 */
double *baseline_of(Host *host, const Readings *readings, const SeasonPlan *plan, bool looks_ahead,
                    SeasonAhead *ahead);

#endif
