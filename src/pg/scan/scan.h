/*
 * What the parts of the engine behind esoc_scan() and esoc_watch() share.
 *
 * Its statements run with the caller's search_path, which their views and triggers may
 * need. So every name in them is qualified, operators too. They use only built-in types, since the
 * catalog may still be that of an earlier release.
 */
#ifndef MIQPTW_PG_SCAN_SCAN_H
#define MIQPTW_PG_SCAN_SCAN_H

#include "postgres.h"

#include "access/tupdesc.h"
#include "executor/spi.h"
#include "lib/stringinfo.h"
#include "utils/array.h"
#include "utils/timestamp.h"

#include "series/options.h"
#include "pg/scan/definition.h"

/* In place of a length that follows each series' spacing. */
#define FROM_SPACING (-1.0)
#define NO_KEY (-1)

/* Names are quoted for SQL. Times are as the time column has them, and a date's is its midnight. */
typedef struct ScanJob {
    const char *extension; /* its schema */
    bool has_aggregate;    /* the catalog has esoc_scan_learn() */
    bool may_use_loops;    /* the caller's enable_nestloop, which their views may rely on */
    Datum options_json;
    EsocOptions options;
    double history; /* in microseconds, like the next */
    double revise;
    Timestamp until;
    Timestamp present;
    Timestamp now; /* the earlier of those two */

    Oid caller;
    Oid writer; /* the role that the run acts as: the caller, or one whose rights they have */
    Oid reader; /* the same, or the source's owner, if reading would run that role's code */

    Oid source_id;
    const char *source;
    const char *time;
    const Definition
        *definition; /* of a watch, which has none of the next three; NULL for a scan */
    const char *value;
    AttrNumber value_number;
    bool value_may_overflow;
    int n_keys;
    FormData_pg_attribute
        *columns;            /* [n_keys + 1] the keys, then the time, as the flags have them */
    Oid time_type;           /* without any domain; a watch turns all times into timestamptz */
    Bitmapset *read_columns; /* of the source */
    List *other_tables;      /* that a watch's expressions read */
    bool is_foreign;         /* a watch's source, or one of its partitions */
    bool has_time_index;
    bool has_key_index;
    int sorted_key;          /* one that a B-tree begins with, or NO_KEY */
    bool depends_on_reader;  /* which rows it shows */
    bool hides_rows;         /* from the writer */
    const char *description; /* of what is scanned, to tell one scan's tables from another's */

    const char *destination;
    const char *log;
    bool log_has_notes; /* and rows_read, which earlier releases did not give it */
    int64 delay;        /* of this run's ran_at after now(), so that no two runs share one */
    const char *series; /* NULL, with the next, if this caller cannot use them */
    const char *events;
    const char *alerts; /* likewise */
    bool alerts_are_new;
    bool follows_the_log; /* and not the series table, which the last run did not have */
} ScanJob;

/* The log's column "scan_notes". */
enum RunNote {
    RUN_N_SERIES,      /* in the series table */
    RUN_FORGOTTEN,     /* see Overview */
    RUN_WARNED_AT,     /* of reading too much */
    RUN_LAST_ALERT,    /* its id, which is not given again if the alerts are deleted */
    RUN_DEFINITION,    /* a watch's checksum */
    RUN_TICKS,         /* as in its Axis; 0 until a row has shown that */
    RUN_LEARNING_READ, /* the rows that the latest learning had to read */
    RUN_NOTES,
};

/* One row of the log, and the counts of new events and alerts. */
typedef struct ScanRun {
    int64 number;
    Timestamp scanned_until;
    Timestamp newest_row;    /* ever seen; DT_NOBEGIN for none */
    Timestamp alerted_until; /* the same, also if all is now judged afresh */
    int64 n_series;
    int64 n_rows;
    int64 n_added;
    int64 n_removed;
    int64 n_events;
    int64 n_alerts;
    int64 n_read;
    bool has_notes;
    int64 notes[RUN_NOTES];
} ScanRun;

/* run.c: judges what is new since the last run. */
ScanRun scan_run(const ScanJob *scan, const ScanRun *last);

/* The keys that the source's rows have begin here. */
static inline int scan_first_row_key(const ScanJob *scan)
{
    return scan->definition ? 1 : 0;
}

/* Whether some rows belong to other series than others. */
static inline bool scan_has_groups(const ScanJob *scan)
{
    return scan->n_keys > scan_first_row_key(scan);
}

static inline const Buckets *scan_buckets(const ScanJob *scan)
{
    return scan->definition ? scan->definition->buckets : NULL;
}

static inline int scan_series_in_group(const ScanJob *scan)
{
    return scan->definition ? scan->definition->n_metrics : 1;
}

/* Never before the first finite time. */
static inline Timestamp time_before(Timestamp time, double length)
{
    if (time <= MIN_TIMESTAMP || length >= (double)time - (double)MIN_TIMESTAMP || length > 9e18)
        return MIN_TIMESTAMP;
    return Max(time - (int64)length, MIN_TIMESTAMP);
}

/* Never after the last. */
static inline Timestamp time_after(Timestamp time, double length)
{
    return (double)time + length < 9e18 && length < 9e18 ? time + (int64)length : END_TIMESTAMP - 1;
}

#endif
