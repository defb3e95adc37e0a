/* Samples, order statistics and sorting that can be interrupted. */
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

/*
 * The 90th percentile of the distances of values[count] from their median, which goes to *centre.
 * Both are 0 if there are none. It spoils the values.
 */
double select_spread(Host *host, double *values, int count, double *centre);

/* The k-th of `count` positions below `limit`, in uneven strides that no period can follow. */
static inline int spread_out(int k, int count, int limit)
{
    return count >= limit ? k
                          : (int)((int64_t)k * limit / count + (int64_t)k * k % (limit / count));
}

/* The indexes that put keys[count] in ascending order, equal keys in their given order. */
int *stable_order(Host *host, const int64_t *keys, int count);

#endif
