/*
 * The statements that read a scan's source. Each is a plain aggregate by the keys, with constants
 * for conditions, so that partitions, shards and workers can each run their own part.
 */
#ifndef MIQPTW_PG_SCAN_READ_H
#define MIQPTW_PG_SCAN_READ_H

#include "pg/scan/batch.h"

#include "state/verdicts.h"

ScanSettings scan_settings(const ScanJob *scan);

/*
 * Each reads the rows from `first` to the run's end, and publishes its result. `among` may be NULL
 * for all series; others than those that it has may come too.
 */

/* "fetched": times and readings. `is_long` keeps it from holding all series in memory at once. */
Batch *scan_fetch(const ScanJob *scan, Timestamp first, Batch *among, bool is_long);

/* "learnt": verdicts as bytes, or times and readings where the catalog cannot make those. */
Batch *scan_learn(const ScanJob *scan, Timestamp first, Batch *among);

/* "present": the keys alone, of the rows up to `last`. */
Batch *scan_survey(const ScanJob *scan, Timestamp first, Timestamp last);

/* The type of "times". */
Oid scan_times_type(const ScanJob *scan);

#endif
