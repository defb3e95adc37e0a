/*
 * A slice is the leaves that have given values of some keys. Slices with the same leaves, such as
 * zone = z and region = r & zone = z, count once, under the shortest name.
 */
#ifndef MIQPTW_EXPLAIN_SLICES_H
#define MIQPTW_EXPLAIN_SLICES_H

#include "explain/changes.h"

#define EXPLAIN_MAX_SLICES 10000000
/* Of leaves times combinations of keys. */
#define EXPLAIN_MAX_MEMBERSHIPS 100000000

typedef struct Slice {
    const int *leaves; /* [count], ascending; only those that say something */
    int count;
    uint32_t keys; /* a bit for each key in its name; the values are those of any of its leaves */
} Slice;

typedef struct Slices {
    int count;
    Slice *of;           /* [count], by the length of their names, so the first is everything */
    double *log_choices; /* [1 << n_keys] slices with these keys, times the sets of keys */
} Slices;

/* Those with at most `depth` keys. Some leaf must say something. */
Slices slices_of(Host *host, const Leaves *leaves, const Changes *changes, int depth);

/* Fills sums[slices->count] with the sums of values[] over each slice's leaves. */
void slices_sum(Host *host, const Slices *slices, const double *values, double *sums);

#endif
