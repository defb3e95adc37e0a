/* Where the series of a scan stand as a whole, which decides how far back a run reads. */
#ifndef MIQPTW_PG_SCAN_OVERVIEW_H
#define MIQPTW_PG_SCAN_OVERVIEW_H

#include "pg/scan/scan.h"

typedef struct Overview {
    int64 n_series;
    bool is_small;           /* so that any run may read the whole history */
    Timestamp log_watermark; /* for series without one of their own */
    Timestamp watermark;     /* the rows after it are fetched for all series */
    double open_span;
    double history; /* the longest; infinite if unknown */
} Overview;

Overview overview_of(const ScanJob *scan, const ScanRun *last);

/* Both in microseconds. A spacing of 0 is unknown, and may make the history infinite. */
double history_for(const ScanJob *scan, double spacing);

#endif
