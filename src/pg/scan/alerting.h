/* The last stage of a run: the rule for alerts, on the few series that have anything for it. */
#ifndef MIQPTW_PG_SCAN_ALERTING_H
#define MIQPTW_PG_SCAN_ALERTING_H

#include "pg/scan/reach.h"

typedef struct Alerting {
    const ScanJob *scan;
    const Overview *overview;
    const ScanRun *last;
    Batch *reports;
} Alerting;

Alerting alerting_create(const ScanJob *scan, const Overview *overview, const ScanRun *last);

/* Takes a series that has been judged. It may change a note of `after`, which is yet to be stored.
 */
void alerting_add(Alerting *alerting, Fields keys, const Standing *before, Standing *after,
                  const Reach *reach, const Verdicts *verdicts);

/* Takes the series that are about to be forgotten. */
void alerting_add_ended(Alerting *alerting, Batch *forgetting);

/* The series table must be up to date. Sets the run's count of alerts, and frees the reports. */
void alerting_finish(Alerting *alerting, bool tells_young_deaths, ScanRun *run);

#endif
