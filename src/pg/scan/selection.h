/*
 * Which rows of the source a statement reads: spans of time, each for all series or for some. It is
 * a plain condition with constants, so that indexes, partitions and shards can all use it.
 */
#ifndef MIQPTW_PG_SCAN_SELECTION_H
#define MIQPTW_PG_SCAN_SELECTION_H

#include "pg/scan/batch.h"

typedef struct Selection {
    const ScanJob *scan;
    StringInfoData condition; /* on the alias s; empty if it selects nothing */
    Parameters parameters;
    double longest; /* span, in microseconds */
} Selection;

Selection selection_create(const ScanJob *scan);

/* The rows of all series from `first` to `last`. */
void selection_add_span(Selection *selection, Timestamp first, Timestamp last);

/* Many series are read in a few groups by age, and a group has one bound. */
typedef enum GroupBound {
    EARLIEST_OF_GROUP,
    LATEST_OF_GROUP,
} GroupBound;

/*
 * The rows of each series in the batch, from the time in its first column after the keys to the
 * run's end. Other series may come too.
 */
void selection_add_series(Selection *selection, Batch *series, GroupBound bound);

/* The time column, as selections and statements name it. */
char *source_time(const ScanJob *scan);

#endif
