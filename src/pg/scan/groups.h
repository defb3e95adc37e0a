/* Reading a watch's source: one row for each group of keys, with an array for each metric. */
#ifndef MIQPTW_PG_SCAN_GROUPS_H
#define MIQPTW_PG_SCAN_GROUPS_H

#include "pg/scan/batch.h"

/* Its columns after the keys are n_source_rows, stamps, times, and v1, v2, ... The first key is
 * null. */
Batch *groups_create(const ScanJob *scan, const char *name);

/* Fills such a batch from the rows that meet a condition. Other metrics are left null. */
char *groups_query(const ScanJob *scan, const char *condition, const Bitmapset *metrics);

/* The number of those rows and their oldest and newest time, for each series. */
char *groups_survey_query(const ScanJob *scan, const char *condition);

/* The readings in the batch `groups` for the series of the batch `series`; both are aliases. */
char *groups_readings(const ScanJob *scan, const char *groups, const char *series);

/* NULL if the watch no longer has that series' metric. */
const Metric *metric_of(const ScanJob *scan, Fields keys);

#endif
