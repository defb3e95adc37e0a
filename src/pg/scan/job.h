/* What esoc_scan() and esoc_watch() do alike, before and after they have described their source. */
#ifndef MIQPTW_PG_SCAN_JOB_H
#define MIQPTW_PG_SCAN_JOB_H

#include "pg/scan/place.h"

#include "fmgr.h"

/* With the options of that argument, and the usual history and revision. */
ScanJob job_create(FunctionCallInfo fcinfo, int options_argument);

/* An interval that must not be negative, in microseconds. */
double job_length_argument(FunctionCallInfo fcinfo, int index, const char *name, double if_null);

/* The source must have been described. */
void job_set_end(ScanJob *scan, TimestampTz until, double settle);

/* One run, from the lock to the notification. `axis` is that of the definition, or NULL. */
ScanRun job_run(ScanJob *scan, Place place, Axis *axis);

#endif
