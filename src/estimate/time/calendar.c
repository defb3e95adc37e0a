#include "estimate/time/calendar.h"

int64_t zone_local(const Zone *zone, int64_t time)
{
    Clock clock = clock_of(zone);

    return clock_local(&clock, time);
}

static int64_t offset_at(const Zone *zone, int64_t time)
{
    return zone_local(zone, time) - time;
}

int64_t zone_instant(const Zone *zone, int64_t local)
{
    int64_t before = offset_at(zone, local - (int64_t)DAY_MICROSECONDS);
    int64_t after = offset_at(zone, local + (int64_t)DAY_MICROSECONDS);

    return local - (offset_at(zone, local - after) == after ? after : before);
}

int64_t first_day_of_month(int64_t month)
{
    /* Years that begin in March end with their leap day. */
    static const int since_march[] = {0, 31, 61, 92, 122, 153, 184, 214, 245, 275, 306, 337};
    int64_t year = floor_div(month - 2, 12);
    int64_t leap_days = floor_div(year, 4) - floor_div(year, 100) + floor_div(year, 400);

    return 31 + 29 + 365 * year + leap_days + since_march[floor_mod(month - 2, 12)];
}

int64_t month_of(int64_t day)
{
    /* 400 years have 4,800 months and 146,097 days, so this is off by one at most. */
    int64_t month = floor_div(day * 4800, 146097);

    return month - (day < first_day_of_month(month)) + (day >= first_day_of_month(month + 1));
}
