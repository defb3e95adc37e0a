/* Spans of equal length, or of whole local days or months. SQL and C must agree on each. */
#ifndef MIQPTW_PG_SCAN_BUCKETS_H
#define MIQPTW_PG_SCAN_BUCKETS_H

#include "postgres.h"

#include "utils/timestamp.h"

#include "estimate/time/calendar.h"

typedef struct Buckets {
    Interval width; /* with one of its three fields set */
    Zone zone;
} Buckets;

/* Raises an error for a width that cannot be laid out. */
Buckets buckets_create(const Interval *width, Zone zone);

/* The start of the bucket that holds an instant, and of the next one. */
TimestampTz bucket_start(const Buckets *buckets, TimestampTz instant);
TimestampTz bucket_after(const Buckets *buckets, TimestampTz instant);

/* bucket_start() as an expression, for a session in the buckets' zone. */
const char *bucket_start_sql(const Buckets *buckets, const char *instant);

/* The same under any setting. */
const char *buckets_describe(const Buckets *buckets);

#endif
