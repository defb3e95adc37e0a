/* Alerts as rows of the table <destination>_alerts, and back. */
#ifndef MIQPTW_PG_SCAN_ALERT_ROWS_H
#define MIQPTW_PG_SCAN_ALERT_ROWS_H

#include "pg/scan/batch.h"

#include "alerts/alert.h"

Batch *alert_rows_create(const ScanJob *scan);

/* The message ranks it among the last `history` microseconds. */
void alert_rows_add(const ScanJob *scan, Batch *rows, Fields keys, const Alert *alert,
                    double history);

void alert_rows_store(const ScanJob *scan, Batch *rows, int64 run);

/* A subquery with the latest alert of each series, unless that resolves its episode. */
char *alert_rows_open(const ScanJob *scan);

/* Its columns after the keys, under the alias o, as alert_in() reads them. */
#define LATEST_ALERT_COLUMNS                                                                       \
    "o.episode, o.kind, o.started, o.ended, o.value, o.expected, o.severity"

Alert alert_in(Fields fields);

/* Anyone may have written the table, so this leaves room to count on. */
static inline int64 alert_id_in(Datum datum)
{
    return Min(DatumGetInt64(datum), PG_INT64_MAX / 2);
}

/* An expression for the time up to which alerts may have been deleted; null if there are none. */
char *alert_rows_cleaned_until(const ScanJob *scan);

#endif
