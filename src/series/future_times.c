/*
 * A schedule is a rule that leads from one row's time to the next. Each that the spacing allows is
 * tried on the latest rows, and the one that is right most often goes on.
 */
#include "series/future_times.h"

#include <math.h>

#include "core/numbers.h"
#include "estimate/time/closures.h"

/* Over a year of daily rows, so that they meet a clock change. */
#define ROWS_TRIED 400
#define DAY ((int64_t)DAY_MICROSECONDS)

/* In the order in which they win ties. */
typedef enum Rule {
    DAYS_FROM_START, /* of the month, or its last day if it is too short */
    DAYS_FROM_END,
    WORKDAYS_FROM_START,
    WORKDAYS_FROM_END,
    WEEKS_FROM_START, /* on one day of the week */
    WEEKS_FROM_END,
    FIXED_STEP,
} Rule;

typedef struct Schedule {
    Rule rule;
    const Zone *zone;
    int64_t step;    /* in months, unless it is fixed */
    int64_t example; /* the local time of a row, whose place in its month the others share */
} Schedule;

static const Zone utc = {0};

static bool counts(Rule rule, int64_t day, int64_t example)
{
    if (rule == WEEKS_FROM_START || rule == WEEKS_FROM_END)
        return (day - example) % 7 == 0;
    return rule == DAYS_FROM_START || rule == DAYS_FROM_END || !is_weekend(day);
}

static int64_t day_in_month(Rule rule, int64_t example, int64_t month)
{
    int backwards = rule == DAYS_FROM_END || rule == WORKDAYS_FROM_END || rule == WEEKS_FROM_END;
    int way = backwards ? -1 : 1;
    int64_t start = first_day_of_month(month + backwards) - backwards;
    int64_t end = first_day_of_month(month + 1 - backwards) - backwards;
    int64_t found = start;
    int rank = 0;

    for (int64_t day = first_day_of_month(month_of(example) + backwards) - backwards;
         day != example + way; day += way)
        rank += counts(rule, day, example);
    for (int64_t day = start; day != end && rank > 0; day += way)
        if (counts(rule, day, example)) {
            found = day;
            rank--;
        }
    return found;
}

/* In local time; END_OF_TIME if it is beyond. */
static int64_t after(const Schedule *schedule, int64_t local)
{
    if (schedule->rule == FIXED_STEP)
        return local < END_OF_TIME - schedule->step ? local + schedule->step : END_OF_TIME;

    int64_t day = day_in_month(schedule->rule, day_of(schedule->example),
                               month_of(day_of(local)) + schedule->step);

    return day < day_of(END_OF_TIME) ? day * DAY + floor_mod(schedule->example, DAY) : END_OF_TIME;
}

/* A right day counts, and a right time as well counts a little more. */
static int merit_of(Host *host, const Schedule *schedule, const Timeline *timeline)
{
    int merit = 0;

    for (int t = greater_int(1, timeline->n - ROWS_TRIED); t < timeline->n; t++) {
        int64_t local = zone_local(schedule->zone, timeline->times[t]);
        int64_t due = after(schedule, zone_local(schedule->zone, timeline->times[t - 1]));

        merit += 2 * (schedule->rule == FIXED_STEP ? due == local : day_of(due) == day_of(local)) +
                 (due == local);
        host_work(host, 64);
    }
    return merit;
}

static Schedule best_in_zone(Host *host, const Timeline *timeline, const Zone *zone, int *merit)
{
    double step = lesser(timeline->median_step, (double)END_OF_TIME / 2);
    double months = round(step / MONTH_MICROSECONDS);
    double days = round(step / DAY_MICROSECONDS);
    Schedule best = {FIXED_STEP, zone, (int64_t)step, 0};

    /* In a few daily rows, the usual step may be the one over a clock change. */
    if (days > 0 && fabs(step - days * DAY_MICROSECONDS) == HOUR_MICROSECONDS && timeline->n < 4)
        best.step = (int64_t)days * DAY;
    *merit = merit_of(host, &best, timeline);
    if (months < 1 || fabs(step - months * MONTH_MICROSECONDS) > 5 * DAY_MICROSECONDS)
        return best;
    /* The last row alone may be misleading: in February, the 30th falls on the 28th. */
    for (int rule = WEEKS_FROM_END; rule >= 0; rule--)
        for (int t = greater_int(0, timeline->n - 3); t < timeline->n; t++) {
            Schedule other = {rule, zone, (int64_t)months, zone_local(zone, timeline->times[t])};
            int other_merit = merit_of(host, &other, timeline);

            if (other_merit >= *merit && other_merit > 0) {
                best = other;
                *merit = other_merit;
            }
        }
    return best;
}

/* Where the rows do not tell: steps of over an hour are local, unless they are UTC's midnights. */
static Schedule best_schedule(Host *host, const Timeline *timeline, const Zone *zone)
{
    int local_merit;
    int utc_merit;
    Schedule local = best_in_zone(host, timeline, zone, &local_merit);
    Schedule in_utc = best_in_zone(host, timeline, &utc, &utc_merit);
    int64_t last = timeline->times[timeline->n - 1];
    bool utc_midnights = timeline->median_step >= DAY_MICROSECONDS && last % DAY == 0 &&
                         zone_local(zone, last) != last;

    if (timeline->median_step <= HOUR_MICROSECONDS)
        return in_utc;
    return local_merit + !utc_midnights > utc_merit ? local : in_utc;
}

bool future_times(Host *host, const Timeline *timeline, const Zone *zone, int64_t *future,
                  int count)
{
    Schedule schedule = best_schedule(host, timeline, zone);
    /* Frequent rows are evenly spaced through a clock change, and still keep local hours. */
    const Zone *hours = timeline->median_step <= HOUR_MICROSECONDS ? zone : schedule.zone;
    Closures closures = closures_find(host, timeline, hours);
    int64_t time = timeline->times[timeline->n - 1];
    int64_t local = zone_local(schedule.zone, time);

    for (int k = 0; k < count; k++) {
        do {
            local = after(&schedule, local);
            if (local >= END_OF_TIME - 8 * DAY)
                return false;
            future[k] = zone_instant(schedule.zone, local);
        } while (future[k] <= time);

        int64_t due = zone_local(hours, future[k]);
        int64_t open = closures_next_open(&closures, due);

        if (open != due) {
            future[k] = zone_instant(hours, open);
            local = zone_local(schedule.zone, future[k]);
        }
        time = future[k];
        host_work(host, 64);
    }
    return true;
}
