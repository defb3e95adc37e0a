/*
 * The statements that read a scan's source. Each is one plain aggregate by the keys, so that
 * partitions, shards and workers can each run their own part. Each publishes its result, and adds
 * the rows that it has read to *n_read.
 */
#ifndef MIQPTW_PG_SCAN_READ_H
#define MIQPTW_PG_SCAN_READ_H

#include "pg/scan/selection.h"

#include "state/verdicts.h"

ScanSettings scan_settings(const ScanJob *scan);

/* "surveyed": the number of rows, and their oldest and newest time. */
Batch *scan_survey(const Selection *selection, int64 *n_read);

/* "fetched": times and readings. `is_long` keeps it from holding all series in memory at once. */
Batch *scan_fetch(const Selection *selection, bool is_long, int64 *n_read);

/* "learnt": verdicts as bytes, or times and readings where the catalog cannot make those. */
Batch *scan_learn(Selection *selection, int64 *n_read);

#endif
