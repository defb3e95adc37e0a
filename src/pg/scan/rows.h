/* One series' rows, out of what a statement has read. */
#ifndef MIQPTW_PG_SCAN_ROWS_H
#define MIQPTW_PG_SCAN_ROWS_H

#include "pg/scan/batch.h"

#include "state/verdicts.h"

typedef struct Rows {
    Series series;
    Series in_source;           /* the same without empty buckets */
    double n_source_rows;       /* that it took; a watch's metrics share theirs */
    Timestamp newest_in_source; /* the last that is no empty bucket; DT_NOBEGIN for none */
    ArrayType *stamps;          /* the time column's own values, if they are no instants; or NULL */
    ArrayType *times;           /* in the same order */
} Rows;

/* The select list that rows_in() takes, from the batch `read` for the series of the batch `series`.
 */
char *rows_list(const ScanJob *scan, const char *read, const char *series);

/* The condition on which those two are joined. */
char *rows_belong_to(const ScanJob *scan, const char *read, const char *series);

/* Those after a time. Buckets are filled in from there if `goes_on`, and otherwise from the first.
 */
Rows rows_in(const ScanJob *scan, Fields keys, Fields fields, Timestamp after, bool goes_on);

/* For each flag, the value by which it joins the source. */
Datum *rows_stamps_of(const Rows *rows, const Verdicts *verdicts);

#endif
