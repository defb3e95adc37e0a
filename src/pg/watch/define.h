/* From a watch's arguments to the definition that the engine reads by. */
#ifndef MIQPTW_PG_WATCH_DEFINE_H
#define MIQPTW_PG_WATCH_DEFINE_H

#include "pg/scan/scan.h"

/* The lists hold C strings. */
typedef struct WatchArguments {
    Oid source;
    const char *time_column;
    bool has_metrics;
    List *metrics;
    List *keys;
    List *counters;
    const Interval *bucket; /* or NULL */
    const char *filter;     /* or NULL */
} WatchArguments;

/* Checks them all, and fills in the source's part of the job, which then points to the result. */
Definition *watch_define(ScanJob *scan, const WatchArguments *arguments);

#endif
