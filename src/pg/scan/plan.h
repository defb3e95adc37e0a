/* What a run does with each series: go on with it, learn it, forget it, or leave it be. */
#ifndef MIQPTW_PG_SCAN_PLAN_H
#define MIQPTW_PG_SCAN_PLAN_H

#include "pg/scan/overview.h"
#include "pg/scan/standing.h"

/* In the first two batches, the keys are followed by the time from which to read the series. */
typedef struct ScanPlan {
    Batch *going_on;     /* then its series_id, and whether it is learnt afterwards in any case */
    Batch *learning;     /* then its standing, and how many of its rows are judged; null for all */
    Batch *forgetting;   /* the series_id, and its AlertingState */
    Timestamp forgotten; /* as in the overview, once those are gone */
    int64 n_surveyed;    /* rows */
} ScanPlan;

/* It reads a little of the source, to see which series are new or back, and adds that to *n_read.
 */
ScanPlan plan_run(const ScanJob *scan, const Overview *overview, const ScanRun *last,
                  int64 *n_read);

/* Adds a known series to those that are learnt. */
void plan_learning(const ScanJob *scan, const Overview *overview, ScanPlan *plan, Fields keys,
                   const Standing *standing, int64 n_judged);

void plan_free(ScanPlan *plan);

#endif
