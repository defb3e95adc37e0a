/* What a metric reads in a bucket without rows. */
#ifndef MIQPTW_PG_WATCH_EMPTY_BUCKET_H
#define MIQPTW_PG_WATCH_EMPTY_BUCKET_H

#include "pg/watch/expression.h"

/* Its value if counts and sums are 0 and other aggregates null. NaN if that gives none, or fails.
 */
double value_without_rows(const Expression *metric);

#endif
