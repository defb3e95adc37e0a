#include "pg/scan/axis.h"

#include <math.h>

#include "catalog/pg_type.h"

#define UNIX_EPOCH ((int64)(UNIX_EPOCH_JDATE - POSTGRES_EPOCH_JDATE) * USECS_PER_DAY)
/* In seconds this is the year 5138, and in milliseconds 1973. */
#define MOST_SECONDS 1e11
#define NANOSECONDS 1000000000
/* A clock changes by less than this. */
#define CLOCK_CHANGE (3 * USECS_PER_HOUR)

bool axis_is_numeric(Oid type)
{
    return type == INT4OID || type == INT8OID || type == FLOAT8OID || type == NUMERICOID;
}

int64 axis_ticks_for(double size)
{
    int64 ticks = 1;

    while (ticks < NANOSECONDS && size >= MOST_SECONDS * (double)ticks)
        ticks *= 1000;
    return ticks;
}

const char *axis_instant(const Axis *axis, const char *column)
{
    if (!axis_is_numeric(axis->type))
        return psprintf("%s::timestamp with time zone", column);
    return psprintf(
        "pg_catalog.to_timestamp(%s::double precision OPERATOR(pg_catalog./) " INT64_FORMAT
        "::double precision)",
        column, axis->ticks);
}

/* `side` is -1 for a lower bound and 1 for an upper one. */
static Bound bound_of(const Axis *axis, TimestampTz instant, int side)
{
    if (axis->type == TIMESTAMPTZOID)
        return (Bound){TIMESTAMPTZOID, TimestampTzGetDatum(instant)};
    instant =
        Min(Max(instant, MIN_TIMESTAMP + 2 * USECS_PER_DAY), END_TIMESTAMP - 2 * USECS_PER_DAY);
    if (axis_is_numeric(axis->type)) {
        /* A time of 0 stands for none. The margin is above what a double loses. */
        double ticks =
            ((double)instant - UNIX_EPOCH + 2 * side) / USECS_PER_SEC * (double)axis->ticks;

        return (Bound){INT8OID, Int64GetDatum((int64)fmin(
                                    fmax(side < 0 ? floor(ticks) : ceil(ticks), 1), 9e18))};
    }

    int64 before = zone_local(&axis->zone, instant - CLOCK_CHANGE) + CLOCK_CHANGE;
    int64 after = zone_local(&axis->zone, instant + CLOCK_CHANGE) - CLOCK_CHANGE;

    return (Bound){TIMESTAMPOID,
                   TimestampGetDatum(side < 0 ? Min(before, after) : Max(before, after))};
}

Bound axis_lower_bound(const Axis *axis, TimestampTz instant)
{
    return bound_of(axis, instant, -1);
}

Bound axis_upper_bound(const Axis *axis, TimestampTz instant)
{
    return bound_of(axis, instant, 1);
}

void axis_unseen_hour(const Axis *axis, TimestampTz instant, int64 *first, int64 *end)
{
    Clock clock = clock_of(&axis->zone);

    *first = *end = 0;
    if (axis->type != TIMESTAMPOID || instant < MIN_TIMESTAMP + 2 * USECS_PER_DAY)
        return;
    clock_local(&clock, instant - USECS_PER_DAY);

    int64 before = clock.offset;
    int64 change = clock.until;

    if (change > instant + USECS_PER_DAY)
        return;
    clock_local(&clock, change);
    *first = change - Max(before - clock.offset, 0);
    *end = change;
}
