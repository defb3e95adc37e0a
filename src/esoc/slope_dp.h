/* The exact dynamic program for the model with a slope. */
#ifndef MIQPTW_ESOC_SLOPE_DP_H
#define MIQPTW_ESOC_SLOPE_DP_H

#include "core/host.h"
#include "esoc/model.h"

/* Of the best fit to the rows before each, as foreseen for that row. Both are [n], or NULL. */
typedef struct Foresight {
    double *levels;
    double *slopes;
} Foresight;

/*
 * Fills kinds[n] with the RowKind of each row in an optimal solution, and returns the mean number
 * of candidates a row. A run of k wild rows can leave k^2 / 2 of them. If `may_give_up`, it returns
 * NaN as soon as they are many. Otherwise it goes on much longer, and then fails.
 */
double slope_choose_kinds(Host *host, const EsocModel *model, bool may_give_up, uint8_t *kinds,
                          Foresight foresight);

#endif
