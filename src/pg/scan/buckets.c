#include "pg/scan/buckets.h"

/* Monday, 3 January 2000, so that weeks begin on Mondays. */
#define ORIGIN (2 * USECS_PER_DAY)
#define SHORTEST USECS_PER_SEC
#define MOST_DAYS 366

Buckets buckets_create(const Interval *width, Zone zone)
{
    bool is_one_unit = (width->month != 0) + (width->day != 0) + (width->time != 0) == 1;

    if (!is_one_unit || !((width->month > 0 && MONTHS_PER_YEAR % width->month == 0) ||
                          (width->day > 0 && width->day <= MOST_DAYS) ||
                          (width->time >= SHORTEST && width->time <= MOST_DAYS * USECS_PER_DAY &&
                           width->time % USECS_PER_SEC == 0)))
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("bucket must be from a second to a year"),
                errhint("Give whole seconds, such as '5 min', or whole days, or a number of months "
                        "that divides a year."));
    return (Buckets){*width, zone};
}

static TimestampTz start_of(const Buckets *buckets, TimestampTz instant, int ahead)
{
    const Interval *width = &buckets->width;
    const Zone *zone = &buckets->zone;

    instant = Min(Max(instant, MIN_TIMESTAMP + 400 * USECS_PER_DAY), END_TIMESTAMP / 2);
    if (width->time > 0)
        return instant - floor_mod(instant - zone_instant(zone, ORIGIN), width->time) +
               ahead * width->time;

    int64 day = day_of(zone_local(zone, instant));

    day = width->day > 0
              ? day - floor_mod(day - day_of(ORIGIN), width->day) + (int64)ahead * width->day
              : first_day_of_month((floor_div(month_of(day), width->month) + ahead) * width->month);
    return zone_instant(zone, day * USECS_PER_DAY);
}

TimestampTz bucket_start(const Buckets *buckets, TimestampTz instant)
{
    return start_of(buckets, instant, 0);
}

/* Where a clock change repeats or skips midnight, the next start may be no later. */
TimestampTz bucket_after(const Buckets *buckets, TimestampTz instant)
{
    TimestampTz next = start_of(buckets, instant, 1);

    return next > instant ? next : start_of(buckets, instant, 2);
}

/* A foreign server can run this, and then sends one row for each bucket. */
static const char *binned(const char *time, const char *type, int64 seconds)
{
    const char *origin = psprintf("'2000-01-03'::%s", type);

#if PG_VERSION_NUM >= 140000
    return psprintf("pg_catalog.date_bin('" INT64_FORMAT " seconds'::interval, %s, %s)", seconds,
                    time, origin);
#else
    return psprintf("(%s OPERATOR(pg_catalog.+) (pg_catalog.floor(pg_catalog.date_part('epoch', %s "
                    "OPERATOR(pg_catalog.-) %s) OPERATOR(pg_catalog./) " INT64_FORMAT
                    "::double precision) OPERATOR(pg_catalog.*) '" INT64_FORMAT
                    " seconds'::interval))",
                    origin, time, origin, seconds, seconds);
#endif
}

const char *bucket_start_sql(const Buckets *buckets, const char *instant)
{
    const Interval *width = &buckets->width;
    const char *local = psprintf("(%s)::timestamp", instant);

    if (width->time > 0)
        return binned(instant, "timestamp with time zone", width->time / USECS_PER_SEC);
    if (width->day > 0)
        return psprintf("%s::timestamp with time zone",
                        binned(local, "timestamp", (int64)width->day * SECS_PER_DAY));
    return psprintf(
        "(pg_catalog.date_trunc('month', %s) OPERATOR(pg_catalog.-) pg_catalog.make_interval(0, "
        "(pg_catalog.date_part('month', %s)::integer OPERATOR(pg_catalog.-) 1) "
        "OPERATOR(pg_catalog.%%) %d))::timestamp with time zone",
        local, local, width->month);
}

const char *buckets_describe(const Buckets *buckets)
{
    const Interval *width = &buckets->width;

    return width->time > 0  ? psprintf(INT64_FORMAT " seconds", width->time / USECS_PER_SEC)
           : width->day > 0 ? psprintf("%d days", width->day)
                            : psprintf("%d months", width->month);
}
