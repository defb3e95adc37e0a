/* Checking a scan's tables, and making those that are missing. */
#ifndef MIQPTW_PG_SCAN_TABLES_H
#define MIQPTW_PG_SCAN_TABLES_H

#include "pg/scan/place.h"

/* Waits for any other run in the same place, and sets the roles to act as. */
void scan_claim_place(ScanJob *scan, Place place);

/* Returns the last run, whose number is 0 if there was none. */
ScanRun scan_open_tables(ScanJob *scan, Place place);

#endif
