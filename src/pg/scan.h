/*
 * What the parts of esoc_scan() share.
 *
 * Its statements run with the caller's rights and search_path, which their views and triggers may
 * need. So every name in them is qualified, operators too.
 */
#ifndef MIQPTW_PG_SCAN_H
#define MIQPTW_PG_SCAN_H

#include "postgres.h"

#include "access/tupdesc.h"
#include "executor/spi.h"
#include "lib/stringinfo.h"
#include "utils/array.h"
#include "utils/timestamp.h"
#include "utils/tuplestore.h"

/* The destination's columns after the keys and the time. */
typedef enum Verdict {
    VERDICT_VALUE,
    VERDICT_SMOOTHED,
    VERDICT_IS_OUTLIER,
    VERDICT_IS_SHIFT,
    VERDICT_SCORE,
    VERDICT_LOWER_BOUND,
    VERDICT_UPPER_BOUND,
    VERDICT_FLAGGED_AT,
    VERDICTS,
} Verdict;

/* Names are quoted for SQL. Times are as the time column has them, and a date's is its midnight. */
typedef struct ScanJob {
    const char *extension; /* its schema */
    Oid point_type;
    Datum options;

    const char *source;
    const char *time;
    const char *value;
    int n_keys;
    FormData_pg_attribute *columns; /* [n_keys + 1] the keys, then the time */
    Oid time_type;                  /* without any domain */
    const char *description;        /* of all these, to tell one scan's tables from another's */

    const char *destination;
    const char *log;
    const char *verdicts[VERDICTS];
} ScanJob;

typedef struct TimeSpan {
    Timestamp first;
    Timestamp last;
} TimeSpan;

/* One row of the log. */
typedef struct Run {
    int64 number;
    Timestamp scanned_until;
    Timestamp newest_row; /* ever seen; DT_NOBEGIN for none */
    TimeSpan judged;
    int64 n_series;
    int64 n_rows;
    int64 n_added;
    int64 n_removed;
} Run;

/* scan_source.c: checks the source and its columns, and fills in their part of the scan. */
void scan_describe_source(ScanJob *scan, Oid source, Name time, Name value, ArrayType *keys);

/* scan_tables.c */

/*
 * Waits for any other scan into the same destination, creates or checks its tables, and returns the
 * last run, whose number is 0 if there was none. `name` may be NULL.
 */
Run scan_open_tables(ScanJob *scan, Oid source, Name value, text *name);
void scan_log_run(const ScanJob *scan, const Run *run);

/* scan_queries.c */

/* The first and last time that the source has within the span; both DT_NOBEGIN for none. */
TimeSpan scan_rows_within(const ScanJob *scan, TimeSpan span);

/* Adds to `found` the series that have rows to judge, and their flags. */
void scan_detect(const ScanJob *scan, TimeSpan read, TimeSpan judged, Tuplestorestate *found);

/* Makes the destination agree with `found` over the run's span, and sets the run's counts. */
void scan_store(const ScanJob *scan, Tuplestorestate *found, Run *run);

/* scan_sql.c */

/* The type in which times are compared and logged. */
Oid scan_clock_type(const ScanJob *scan);

/*
 * One `pattern` for each key, each with a comma after it. In the pattern, @ stands for the key's
 * name and # for its number.
 */
char *scan_each_key(const ScanJob *scan, const char *pattern);

typedef struct Blank {
    const char *name;
    const char *text;
} Blank;

/* `pattern` with each {name} replaced by its text, which is taken as it is. */
char *scan_fill_blanks(const char *pattern, const Blank *blanks, int n_blanks);

#define SCAN_FILL(pattern, blanks) scan_fill_blanks(pattern, blanks, lengthof(blanks))

/* Runs a statement in which $1 to $4 are the ends of two spans, and $5 is the options. */
void scan_execute(const ScanJob *scan, const char *statement, TimeSpan a, TimeSpan b,
                  Tuplestorestate *into);

/* A column of the last statement's first row, counted from 1. It must be eight bytes wide. */
int64 scan_result(int column, int64 if_null);

#endif
