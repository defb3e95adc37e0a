/* Counters as their growth a second. */
#ifndef MIQPTW_PG_WATCH_RATES_H
#define MIQPTW_PG_WATCH_RATES_H

#include "pg/watch/expression.h"

/* A column that the definition's rows add for each counter, from 1. */
#define COUNTER_COLUMN "\"esoc counter %d\""

/* NULL if there is none. */
const Expression *rates_counter_named(List *counters, const char *name);

/* A select list with all that the metrics mention, in which each counter's name is that of its
 * rate. */
const char *rates_list(const ScanJob *scan, Relation source, List *counters, List *metrics);

#endif
