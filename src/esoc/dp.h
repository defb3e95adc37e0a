/* The exact dynamic program that decides which rows are outliers and which are shifts. */
#ifndef MIQPTW_ESOC_DP_H
#define MIQPTW_ESOC_DP_H

#include "core/host.h"
#include "esoc/model.h"

/*
 * Fills kinds[n] with the RowKind of each row in an optimal solution, and returns the mean number
 * of candidates a row. Unless it is NULL, forecasts[n] gets the level of the best fit to the rows
 * before each.
 */
double esoc_choose_kinds(Host *host, const EsocModel *model, uint8_t *kinds, double *forecasts);

#endif
