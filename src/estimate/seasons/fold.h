/* A series folded over a season, each period measured from the level that it had. */
#ifndef MIQPTW_ESTIMATE_FOLD_H
#define MIQPTW_ESTIMATE_FOLD_H

#include "estimate/time/cycle.h"

typedef struct FoldStyle {
    bool multiplicative; /* cells are shares of the level, and not distances from it */
    bool split_weekends; /* the periods are days, and weekends have a pattern of their own */
} FoldStyle;

typedef struct Fold {
    const Layout *layout;
    FoldStyle style;
    double *cells;  /* [n_periods][n_bins]; NaN where there is no reading */
    int *n_filled;  /* [n_periods] */
    double *levels; /* [n_periods + 2] in the middle of each, and a period before and after */
    double *units;  /* likewise: what a multiplicative fold's cells are shares of */
    int *steps; /* [n_periods + 1] the bin, from the start of the period before each, of any step */
    bool has_level;    /* above 0, usually */
    double least_unit; /* of a multiplicative fold's cells */
} Fold;

/* y[n] has an element for each row of the layout. */
Fold fold_create(Host *host, const Layout *layout, FoldStyle style, const double *y, int n);
void fold_free(Host *host, const Fold *fold);

static inline bool fold_is_weekend(const Fold *fold, int period)
{
    return fold->style.split_weekends && is_weekend(fold->layout->periods[period]);
}

/* Turns table[n_periods][n_bins] from the cells' units to those of y. */
void fold_unscale(Host *host, const Fold *fold, double *table);

#endif
