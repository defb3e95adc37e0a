/* What a run has found, gathered series by series and then written in a few statements. */
#ifndef MIQPTW_PG_SCAN_STORE_H
#define MIQPTW_PG_SCAN_STORE_H

#include "pg/scan/reach.h"

typedef struct Findings {
    const ScanJob *scan;
    Batch *judged;
    Batch *flags;
    Batch *incidents;
    Timestamp earliest_revised;
    Timestamp earliest_flag;
    Timestamp earliest_incident;
    bool has_young_death;
    bool tells_young_deaths; /* once they are stored */
} Findings;

Findings findings_create(const ScanJob *scan);

/* `standing` is that after the verdicts, and `stamps` has each flag's time as the source has it. */
void findings_add(Findings *findings, Fields keys, const Standing *standing, Reach reach,
                  const Verdicts *verdicts, const Datum *stamps);

/* Sets the run's counts of flags and events, and frees the findings. */
void findings_store(Findings *findings, ScanRun *run);

/* Removes the series of the batch "forgetting", and ends their events. */
void store_forgetting(const ScanJob *scan, Batch *forgetting);

#endif
