/*
 * What a scan's tables look like.
 *
 * Each carries a check constraint whose name says what it is and ends with its format's version.
 * Unlike a comment or an OID, that survives every kind of dump.
 */
#ifndef MIQPTW_PG_SCAN_SCHEMA_H
#define MIQPTW_PG_SCAN_SCHEMA_H

#include "pg/scan/sql.h"

#define DESTINATION_MARK "esoc_scan_flags_1"
#define LOG_MARK "esoc_scan_runs_1"
#define SERIES_MARK "esoc_scan_series_1"
#define EVENTS_MARK "esoc_scan_events_1"
#define ALERTS_MARK "esoc_scan_alerts_1"

void schema_create_destination(const ScanJob *scan);
void schema_create_log(const ScanJob *scan);
void schema_create_series(const ScanJob *scan);
void schema_create_events(const ScanJob *scan);
void schema_create_alerts(const ScanJob *scan);

/* Each adds the columns that came with 0.3.0, if it may, and returns whether the table has them. */
bool schema_extend_log(const ScanJob *scan, Oid table);
bool schema_extend_series(const ScanJob *scan, Oid table);

/* Each makes the table follow the source's columns, or raises an error that says how to. */
void schema_check_destination(const ScanJob *scan, Oid table);
void schema_check_series(const ScanJob *scan, Oid table);
void schema_check_events(const ScanJob *scan, Oid table);
void schema_check_alerts(const ScanJob *scan, Oid table);

#endif
