/* Where the series of a scan stand as a whole. */
#ifndef MIQPTW_PG_SCAN_OVERVIEW_H
#define MIQPTW_PG_SCAN_OVERVIEW_H

#include "pg/scan/standing.h"

typedef struct Overview {
    bool is_first;          /* no row has been judged yet */
    bool learns_all_unseen; /* a scan's first run needs no survey and no plan */
    int64 n_series;
    int64 n_waiting;         /* for their turn to be learnt again */
    int64 n_rows;            /* that they were learnt from */
    bool is_tiny;            /* so that every run may look at all of them */
    bool surveys_all;        /* as a watch does when it is new or has changed */
    double spacing;          /* the median one, in microseconds; 0 if unknown */
    bool learns_cheaply;     /* a few series can be learnt without reading much else */
    bool has_lost_series;    /* someone has deleted rows of the series table */
    Timestamp log_watermark; /* for series without one of their own */
    Timestamp forgotten;     /* a series whose rows end before this may have been known once */
    Timestamp cleaned;       /* and its incidents before this may have been cleaned up */
} Overview;

Overview overview_of(const ScanJob *scan, const ScanRun *last);

/* Both in microseconds. A spacing of 0 is unknown, and may make the history infinite. */
double history_for(const ScanJob *scan, double spacing);

/* For how long a series is remembered once it is silent: about as long as it had lived. */
double time_remembered(const ScanJob *scan, const Overview *overview, const Standing *standing);

/* Whether series have kept ending young, so that another such end is no incident. */
bool series_commonly_die_young(const ScanJob *scan);

int64 count_series(const ScanJob *scan);

#endif
