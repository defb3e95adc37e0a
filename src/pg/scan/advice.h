/* Telling the operator when a run reads far more than it should. */
#ifndef MIQPTW_PG_SCAN_ADVICE_H
#define MIQPTW_PG_SCAN_ADVICE_H

#include "pg/scan/scan.h"

/* Warns, unless it has done so within a day of `warned_at`. Returns the time of the last warning.
 */
Timestamp advise_on_reading(const ScanJob *scan, bool is_first, int64 n_read, int64 n_needed,
                            Timestamp warned_at);

#endif
