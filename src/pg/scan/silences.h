/* What a scan knows about a series' silences beyond what its rows show. */
#ifndef MIQPTW_PG_SCAN_SILENCES_H
#define MIQPTW_PG_SCAN_SILENCES_H

#include "pg/scan/standing.h"

/* Joins the silences that are one, and drops those that are none. `standing` is that after them. */
void silences_review(const ScanJob *scan, const Standing *standing, Verdicts *verdicts);

#endif
