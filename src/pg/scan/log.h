/* The table <destination>_runs. */
#ifndef MIQPTW_PG_SCAN_LOG_H
#define MIQPTW_PG_SCAN_LOG_H

#include "pg/scan/scan.h"

/* `described` gets what that run scanned, or NULL. It also sets this run's delay. */
ScanRun log_last_run(ScanJob *scan, const char **described);

void log_add_run(const ScanJob *scan, const ScanRun *run);

#endif
