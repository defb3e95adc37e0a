/*
 * The statements that read a scan's source. Each adds the rows that it has read to any *n_read.
 * One that takes a selection is a plain aggregate by the keys, so that partitions, shards and
 * workers can each run their own part, and it publishes its result.
 */
#ifndef MIQPTW_PG_SCAN_READ_H
#define MIQPTW_PG_SCAN_READ_H

#include "pg/scan/selection.h"

#include "state/verdicts.h"

ScanSettings scan_settings(const ScanJob *scan);

/* "surveyed": the number of rows, and their oldest and newest time. */
Batch *scan_survey(Selection *selection, int64 *n_read);

/* "fetched": times and readings. */
Batch *scan_fetch(Selection *selection, int64 *n_read);

/* Otherwise its rows are fetched and learnt here. */
static inline bool scan_learns_in_source(const ScanJob *scan)
{
    return scan->has_aggregate && !scan->definition;
}

/* "learnt": verdicts as bytes, or the rows. */
Batch *scan_learn(Selection *selection, int64 *n_read);

/* Every value of the sorted key, and last a null. The batch's other keys are null. */
Batch *scan_read_key_values(const ScanJob *scan, int64 *n_read);

/* Those in a second of a watch's Unix times; 0 if no row shows it. */
int64 scan_read_ticks(const ScanJob *scan);

#endif
