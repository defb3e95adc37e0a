#include "pg/ticks.h"

#include "utils/datetime.h"
#include "utils/timestamp.h"

#include "estimate/timeline.h"

#define WANTED_TICKS 7
/* 2000-01-03 was a Monday. */
#define FIRST_MONDAY (2 * DAY_MICROSECONDS)

static void add_tick(Ticks *ticks, double place, const char *label)
{
    ticks->places[ticks->count] = place;
    ticks->labels[ticks->count++] = label;
}

/* The least of 1, 2 and 5 times a power of ten that is at least this. */
static double round_step(double least)
{
    double power = pow(10, floor(log10(least)));

    return least <= power       ? power
           : least <= 2 * power ? 2 * power
           : least <= 5 * power ? 5 * power
                                : 10 * power;
}

Ticks number_ticks(Extent extent, double least_step)
{
    double size = Max(fabs(extent.low), fabs(extent.high));
    double least = Max(extent.high / WANTED_TICKS - extent.low / WANTED_TICKS, least_step);
    Ticks ticks = {0};

    if (!(least > 1e-15 * size && least > 1e-300)) {
        add_tick(&ticks, extent.low, psprintf("%.6g", extent.low));
        return ticks;
    }

    double step = round_step(least);
    double first = ceil(extent.low / step);
    /* Enough to tell neighbours apart, and to write a million in full. */
    int digits = (int)Max(7, log10(Max(size, step) / step) + 2);

    for (int k = 0; k < MAX_TICKS && (first + k) * step <= extent.high; k++)
        add_tick(&ticks, (first + k) * step,
                 psprintf("%.*g", Min(digits, 16), (first + k) * step + 0.0));
    return ticks;
}

static struct pg_tm calendar_of(double time)
{
    struct pg_tm parts = {0};
    fsec_t fraction;

    timestamp2tm((Timestamp)Max(MIN_TIMESTAMP, Min(time, 9.2e18)), NULL, &parts, &fraction, NULL,
                 NULL);
    return parts;
}

const char *time_label(int64 time)
{
    struct pg_tm t = calendar_of((double)time);

    return psprintf("%04d-%02d-%02d %02d:%02d:%02d", t.tm_year, t.tm_mon, t.tm_mday, t.tm_hour,
                    t.tm_min, t.tm_sec);
}

static Ticks month_ticks(Extent extent, double least_months)
{
    int step = least_months <= 4 ? (int)Max(1, ceil(least_months))
               : least_months <= 6
                   ? 6
                   : MONTHS_PER_YEAR * (int)Max(1, round_step(least_months / MONTHS_PER_YEAR));
    int month = calendar_of(extent.low).tm_year * MONTHS_PER_YEAR / step * step;
    Ticks ticks = {0};

    for (month = Max(month, 0); ticks.count < MAX_TICKS; month += step) {
        int year = month / MONTHS_PER_YEAR;
        double place = (date2j(year, month % MONTHS_PER_YEAR + 1, 1) - POSTGRES_EPOCH_JDATE) *
                       DAY_MICROSECONDS;

        if (place > extent.high)
            break;
        if (place >= extent.low)
            add_tick(&ticks, place,
                     step >= MONTHS_PER_YEAR
                         ? psprintf("%04d", year)
                         : psprintf("%04d-%02d", year, month % MONTHS_PER_YEAR + 1));
    }
    return ticks;
}

Ticks time_ticks(Extent extent)
{
    static const double seconds[] = {1,     2,      5,      15,     30,     60,    120,
                                     300,   900,    1800,   3600,   10800,  21600, 43200,
                                     86400, 172800, 345600, 604800, 1209600};
    double least = (extent.high - extent.low) / WANTED_TICKS;
    Ticks ticks = {0};
    size_t choice = 0;

    while (choice < lengthof(seconds) && seconds[choice] * USECS_PER_SEC < least)
        choice++;
    if (choice == lengthof(seconds))
        return month_ticks(extent, least / DAY_MICROSECONDS / DAYS_PER_MONTH);

    double step = seconds[choice] * USECS_PER_SEC;
    double first = FIRST_MONDAY + ceil((extent.low - FIRST_MONDAY) / step) * step;
    /* Each label is as much of "2024-01-31 12:00:00" as the step needs. */
    int cut = step >= DAY_MICROSECONDS ? 9 : step >= USECS_PER_MINUTE ? 3 : 0;

    for (int k = 0; k < MAX_TICKS && first + k * step <= extent.high; k++) {
        const char *label = time_label((int64)Min(first + k * step, 9.2e18));

        add_tick(&ticks, first + k * step, pnstrdup(label, strlen(label) - cut));
    }
    if (ticks.count == 0)
        add_tick(&ticks, extent.low, time_label((int64)Min(extent.low, 9.2e18)));
    return ticks;
}
