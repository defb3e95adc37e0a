/* Order statistics and sorting that can be interrupted. */
#ifndef MIQPTW_CORE_ORDER_H
#define MIQPTW_CORE_ORDER_H

#include "core/host.h"

/*
 * The element of values[count] that would stand at `rank`, from 0, in ascending order. It is left
 * there, with nothing larger before it and nothing smaller after it. With a NaN among them the
 * result means nothing.
 */
double select_rank(Host *host, double *values, int count, int rank);

/* The median of values[count], which it reorders; count > 0. Negating the values negates it. */
double select_median(Host *host, double *values, int count);

/* The indexes that put keys[count] in ascending order, equal keys in their given order. */
int *stable_order(Host *host, const int64_t *keys, int count);

#endif
