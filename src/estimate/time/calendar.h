/* Local time and the Gregorian calendar. Times are in microseconds since 2000-01-01, a Saturday. */
#ifndef MIQPTW_ESTIMATE_CALENDAR_H
#define MIQPTW_ESTIMATE_CALENDAR_H

#include <stdint.h>

#define MINUTE_MICROSECONDS 6e7
#define HOUR_MICROSECONDS 3.6e9
#define DAY_MICROSECONDS (24 * HOUR_MICROSECONDS)
#define WEEK_MICROSECONDS (7 * DAY_MICROSECONDS)
/* As PostgreSQL counts them in an interval. */
#define YEAR_MICROSECONDS (365.25 * DAY_MICROSECONDS)
#define MONTH_MICROSECONDS (YEAR_MICROSECONDS / 12)
/* PostgreSQL's times end here, a week short of overflow. */
#define END_OF_TIME INT64_C(9223371331200000000)

typedef struct Zone {
    const char *name;
    /* Local time less UTC at `time`; it holds until *until. NULL for UTC. */
    int64_t (*offset_at)(const void *rules, int64_t time, int64_t *until);
    const void *rules;
} Zone;

/* Converts times in ascending order, and looks the offset up only where it changes. */
typedef struct Clock {
    const Zone *zone;
    int64_t offset;
    int64_t until;
} Clock;

static inline Clock clock_of(const Zone *zone)
{
    return (Clock){zone, 0, zone->offset_at ? INT64_MIN : INT64_MAX};
}

static inline int64_t clock_local(Clock *clock, int64_t time)
{
    if (time >= clock->until)
        clock->offset = clock->zone->offset_at(clock->zone->rules, time, &clock->until);
    return (int64_t)((uint64_t)time + (uint64_t)clock->offset);
}

int64_t zone_local(const Zone *zone, int64_t time);

/* Around a clock change it chooses as PostgreSQL does: the later of the two readings. */
int64_t zone_instant(const Zone *zone, int64_t local);

static inline int64_t floor_mod(int64_t x, int64_t length)
{
    return x % length + (x % length < 0 ? length : 0);
}

static inline int64_t floor_div(int64_t x, int64_t length)
{
    return x / length - (x % length < 0);
}

/* Days and months count from 0 at 2000-01-01. */
static inline int64_t day_of(int64_t local)
{
    return floor_div(local, (int64_t)DAY_MICROSECONDS);
}

static inline int is_weekend(int64_t day)
{
    return floor_mod(day, 7) < 2;
}

int64_t first_day_of_month(int64_t month);
int64_t month_of(int64_t day);

#endif
