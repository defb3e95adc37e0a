/*
 * What a watch reads, as pieces of SQL. Its first key is the metric's name, which no row of the
 * source has: a group of rows is read once, and holds one series for each metric.
 */
#ifndef MIQPTW_PG_SCAN_DEFINITION_H
#define MIQPTW_PG_SCAN_DEFINITION_H

#include "pg/scan/axis.h"
#include "pg/scan/buckets.h"

/* The columns that `rows` adds to the source's. Keys are numbered as in a batch. */
#define KEY_COLUMN "\"esoc key %d\""
#define STAMP_COLUMN "\"esoc stamp\""
#define INSTANT_COLUMN "\"esoc instant\""

typedef struct Metric {
    const char *name;
    const char *item; /* of a select list; it may end in an alias */
    Oid type;
    int64 checksum;  /* of all that its readings depend on */
    double if_empty; /* in a bucket without rows; NaN for a missing reading */
    bool uses_counters;
} Metric;

typedef struct Definition {
    int n_metrics;
    Metric *metrics;
    Axis axis;
    const Buckets *buckets; /* or NULL */
    const char *rows;       /* a FROM clause */
    const char *filter;     /* a condition on it */
    const char *rates; /* NULL, or a select list over those rows that the metrics read instead */
    const char *table_name; /* under which they read it */
    const char *
        *index_items; /* [n_keys] each key after the first, as CREATE INDEX takes it, if it can */
    int64 checksum;   /* of the whole */
} Definition;

/* The rows with their instants too, which depend on ticks that are known only once a run has begun.
 */
static inline const char *definition_timed_rows(const Definition *definition)
{
    return psprintf("%s CROSS JOIN LATERAL (SELECT %s) \"esoc time\" (" INSTANT_COLUMN ")",
                    definition->rows, axis_instant(&definition->axis, STAMP_COLUMN));
}

#endif
