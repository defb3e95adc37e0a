/* Times that the caller wants left out, such as holidays and maintenance. */
#ifndef MIQPTW_ESTIMATE_SKIPS_H
#define MIQPTW_ESTIMATE_SKIPS_H

#include "core/host.h"

#define MOST_SKIPS 10000

/* From `first` up to, but without, `end`. */
typedef struct Skip {
    int64_t first;
    int64_t end;
} Skip;

/* In order of time, and apart. */
typedef struct Skips {
    int count;
    Skip *list;
} Skips;

/* Sorts the list in place, and joins those that meet. */
Skips skips_from(Skip *list, int count);

/* The index of the first that ends after `time`; `count` if none does. */
int skips_next(const Skips *skips, int64_t time);

#endif
