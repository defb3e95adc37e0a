/* Where a run looks for series that it does not know, and for new rows of those that are silent. */
#ifndef MIQPTW_PG_SCAN_SURVEY_H
#define MIQPTW_PG_SCAN_SURVEY_H

#include "pg/scan/overview.h"
#include "pg/scan/selection.h"

Selection survey_selection(const ScanJob *scan, const Overview *overview, const ScanRun *last,
                           int64 *n_read);

#endif
