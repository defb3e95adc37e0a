/*
 * Which rows of the source a statement reads: spans of time, each for all series or for some. It is
 * a plain condition with constants, so that indexes, partitions and shards can all use it.
 */
#ifndef MIQPTW_PG_SCAN_SELECTION_H
#define MIQPTW_PG_SCAN_SELECTION_H

#include "pg/scan/batch.h"

typedef struct Selection {
    const ScanJob *scan;
    StringInfoData condition; /* on the source's rows; empty if it selects nothing */
    Parameters parameters;
    const char *all_keys; /* a condition on the sorted key that all but nulls meet, and that lets an
                             index serve */
    Bitmapset *metrics;   /* of a watch: the places of those that its series have */
    double spacing;       /* of the fleet; 0 if unknown */
    Timestamp earliest;
    double longest; /* span, in microseconds */
} Selection;

Selection selection_create(const ScanJob *scan, double spacing);

/* A longer one is for learning, or comes after downtime. */
bool selection_is_short(const Selection *selection);

/* Where only an index that begins with the sorted key can serve later spans: all its values. */
void selection_use_key_index(Selection *selection, Batch *values);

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

/* That of all its spans. It may add parameters. */
char *selection_condition(Selection *selection);

/* The time column and a key, as selections and statements name them. */
char *source_time(const ScanJob *scan);
char *source_key(const ScanJob *scan, int key);

/* That a time, which is `column` as the source has it, lies between two others. */
char *span_condition(const ScanJob *scan, Parameters *parameters, const char *column,
                     Timestamp first, Timestamp last);

/* The equality or the order of a key's type, qualified. */
char *operator_name(Oid operator_id);

#endif
