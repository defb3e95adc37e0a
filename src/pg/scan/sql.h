/* Building and running the scan's statements. */
#ifndef MIQPTW_PG_SCAN_SQL_H
#define MIQPTW_PG_SCAN_SQL_H

#include "pg/scan/scan.h"

#include "nodes/params.h"
#include "utils/tuplestore.h"

/* The type in which times are compared and kept. */
Oid scan_clock_type(const ScanJob *scan);

/* That of the flags' time, without any domain. For a scan it is the same. */
Oid scan_stamp_type(const ScanJob *scan);

/* A column of ours gives way to a key or time column of the same name, and gets a _ added. */
const char *scan_own_name(const ScanJob *scan, const char *name);

/*
 * Expands a statement. Each %s takes an argument as it is, and besides:
 *
 *   {source} {destination} {log} {series} {events} {alerts} {time} {clock}   the scan's own
 *   {ran_at}      the time of this run
 *   {.name}       a column of ours
 *   {each TEXT}   TEXT for each key, with @ for its name and # for its number
 *   {= a b}       whether a has the keys of the batch b. Nulls are equal, and a join can hash it.
 *   {== a b}      the same for two batches
 *   {=g a b}      the same, leaving out a watch's metric
 *   {>} {>=} ...  the catalog's operator
 */
char *scan_sql(const ScanJob *scan, const char *pattern, ...);

/* All zeros for none. */
typedef struct Parameters {
    int count;
    Oid *types;
    Datum *values;
} Parameters;

/* Returns its number. */
int parameters_add(Parameters *parameters, Oid type, Datum value);

/* As constants, so that partitions are pruned and foreign servers get them. */
ParamListInfo parameters_as_constants(const Parameters *parameters);

Datum bigint_array(const int64 *numbers, int count);

/* Two times, as $1 and $2. */
Parameters scan_span(const ScanJob *scan, Timestamp first, Timestamp last);

/* Sets a planner's switch until the current nest level of settings ends. */
void scan_set_for_now(const char *setting, bool on);

/* To SPI, which all statements but those of metered.h need. */
void scan_connect(void);

/* `parameters` may be NULL. */
void scan_execute(const char *statement, const Parameters *parameters);

/* In a subtransaction. Returns false after any error but a cancel. */
bool scan_try(void (*action)(void *argument), void *argument);

/* A column of the last statement's first row, counted from 1. It must be eight bytes wide. */
int64 scan_result(int column, int64 if_null);

#endif
