/* What a run has found, gathered series by series and then written in a few statements. */
#ifndef MIQPTW_PG_SCAN_STORE_H
#define MIQPTW_PG_SCAN_STORE_H

#include "pg/scan/standing.h"

typedef struct Findings {
    const ScanJob *scan;
    Batch *judged;
    Batch *flags;
    Batch *incidents;
    Timestamp earliest_revised;
    Timestamp earliest_flag;
    Timestamp earliest_incident;
} Findings;

/* Which of a series' verdicts count. */
typedef struct Reach {
    Timestamp revises_after;
    Timestamp adds_after;      /* no later than that; in between, flags are only added */
    Timestamp announces_after; /* events that began up to here are old news */
    Timestamp seen_until;      /* by the run before, which left events open there */
} Reach;

Findings findings_create(const ScanJob *scan);

/* `standing` is that after the verdicts. */
void findings_add(Findings *findings, Fields keys, const Standing *standing, Reach reach,
                  const Verdicts *verdicts);

/* Sets the run's counts of flags and events, and frees the findings. */
void findings_store(Findings *findings, ScanRun *run);

/* store_events.c: returns the number of new ones. The batches are published. */
int64 scan_store_events(const Findings *findings);

#endif
