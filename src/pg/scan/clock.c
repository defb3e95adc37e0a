#include "pg/scan/clock.h"

#include "catalog/pg_type.h"
#include "pgtime.h"

#define UNIX_EPOCH_OFFSET ((int64)(POSTGRES_EPOCH_JDATE - UNIX_EPOCH_JDATE) * SECS_PER_DAY)

typedef struct ClockChange {
    Timestamp at; /* by the clock as it was before */
    int64 by;     /* 0 if there is none */
} ClockChange;

/* The first that is later than about a day before that time. */
static ClockChange change_near(const ScanJob *scan, Timestamp time)
{
    pg_time_t from = time / USECS_PER_SEC + UNIX_EPOCH_OFFSET - SECS_PER_DAY;
    pg_time_t boundary;
    long before;
    long after;
    int is_summer;

    if (scan->time_type != TIMESTAMPOID || !IS_VALID_TIMESTAMP(time) ||
        pg_next_dst_boundary(&from, &before, &is_summer, &boundary, &after, &is_summer,
                             session_timezone) != 1)
        return (ClockChange){0, 0};
    return (ClockChange){(boundary - UNIX_EPOCH_OFFSET + before) * USECS_PER_SEC,
                         (after - before) * USECS_PER_SEC};
}

double clock_share_elapsed(const ScanJob *scan, Timestamp first, Timestamp last)
{
    ClockChange change = change_near(scan, first);

    return change.by > 0 && first <= change.at && last >= change.at + change.by
               ? 1 - (double)change.by / time_between(first, last)
               : 1;
}

bool clock_has_repeated(const ScanJob *scan, Timestamp last_run)
{
    ClockChange change = change_near(scan, last_run);

    return change.by < 0 && last_run < change.at && scan->now >= change.at;
}
