/* A series as the caller has it, and the same in order of time. */
#ifndef MIQPTW_SERIES_SERIES_H
#define MIQPTW_SERIES_SERIES_H

#include <stdbool.h>

#include "core/host.h"
#include "estimate/time/skips.h"

#define ESOC_MAX_ROWS 50000000

/* The time of a row that has none. It sorts last. */
#define NO_TIME INT64_MAX

typedef struct Series {
    int n;
    const double *values; /* [n]; NaN where missing */
    const int64_t *times; /* [n] in microseconds since 2000-01-01 UTC, or NULL */
} Series;

/* Fails if a series of n rows is too long. */
void series_check_length(Host *host, int64_t n);

/*
 * Sorts by time, rows of equal time as they came. Returns each position's index in `given`, or NULL
 * if the series was in order already and `sorted` shares its arrays.
 */
int *series_sort(Host *host, const Series *given, Series *sorted);

/* A sorted series with its skipped readings missing. It shares the arrays that do not change. */
Series series_without(Host *host, const Series *sorted, const Skips *skips);

/* How many leading rows of a sorted series have a time, or need none. */
int series_timed_rows(const Series *sorted);

bool series_has_negatives(Host *host, const Series *series);

/*
 * Copies the timed rows of a sorted series, and adds `count` missing ones at the last one's time.
 * The times are returned in *times too, unless that is NULL, for the caller to move them on.
 */
Series series_padded(Host *host, const Series *sorted, int count, int64_t **times);

#endif
