/* A timestamp column follows the session's clock, which skips an hour in spring and repeats one in
 * autumn. */
#ifndef MIQPTW_PG_SCAN_CLOCK_H
#define MIQPTW_PG_SCAN_CLOCK_H

#include "pg/scan/scan.h"

/* The share of the span between two of the column's times that really passed. */
double clock_share_elapsed(const ScanJob *scan, Timestamp first, Timestamp last);

/* Whether a repeated hour has ended since that run. Its second rows came in behind the watermarks.
 */
bool clock_has_repeated(const ScanJob *scan, Timestamp last_run);

#endif
