/* How a watch's time column, and its buckets, map to the instants in which the engine thinks. */
#ifndef MIQPTW_PG_SCAN_AXIS_H
#define MIQPTW_PG_SCAN_AXIS_H

#include "postgres.h"

#include "utils/timestamp.h"

#include "estimate/time/calendar.h"

typedef struct Axis {
    Oid type;    /* of the column, without any domain */
    int64 ticks; /* in a second, if that is a number */
    Zone zone;   /* the session's is set to it while the watch runs */
} Axis;

bool axis_is_numeric(Oid type);

/* From a typical value of such a column. */
int64 axis_ticks_for(double size);

/* An expression for the instant of `column`. */
const char *axis_instant(const Axis *axis, const char *column);

/* A value that the bare column can be compared with, so that its indexes and partitions serve. */
typedef struct Bound {
    Oid type;
    Datum value;
} Bound;

/* Each may let in a little more than the instant would, unless the column is a timestamptz. */
Bound axis_lower_bound(const Axis *axis, TimestampTz instant);
Bound axis_upper_bound(const Axis *axis, TimestampTz instant);

/*
 * A timestamp in an hour that the clock repeats is read as the later of the two, so the earlier has
 * no rows. Returns that hour if it lies within a day of `instant`, and otherwise an empty span.
 */
void axis_unseen_hour(const Axis *axis, TimestampTz instant, int64 *first, int64 *end);

#endif
