/* Bringing the events table into line with the batches "incidents" and "judged". */
#ifndef MIQPTW_PG_SCAN_STORE_EVENTS_H
#define MIQPTW_PG_SCAN_STORE_EVENTS_H

#include "pg/scan/sql.h"

/* No event that has ended before `earliest` can change. Returns the number of new ones. */
int64 store_events(const ScanJob *scan, Timestamp earliest, bool adds_young_deaths);

#endif
