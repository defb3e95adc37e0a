#include "chart/ticks.h"

#include <stdio.h>
#include <string.h>

#include "estimate/time/calendar.h"

#define SECOND_MICROSECONDS 1000000
/* 2000-01-03 was a Monday. */
#define FIRST_MONDAY (2 * DAY_MICROSECONDS)

static void add_tick(Ticks *ticks, double place, Label label)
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

Label number_label(double number, int digits)
{
    Label label;

    if (isnan(number))
        return (Label){"NaN"};
    if (isinf(number))
        return number > 0 ? (Label){"Infinity"} : (Label){"-Infinity"};
    /* Adding 0 takes the sign off a negative zero. */
    snprintf(label.text, sizeof(label.text), "%.*g", lesser_int(digits, 16), number + 0.0);
    return label;
}

Ticks number_ticks(Extent extent, int most_steps, double least_step)
{
    double size = greater(fabs(extent.low), fabs(extent.high));
    double least = greater(extent.high / most_steps - extent.low / most_steps, least_step);
    Ticks ticks = {0};

    if (!(least > 1e-15 * size && least > 1e-300)) {
        add_tick(&ticks, extent.low, number_label(extent.low, 6));
        return ticks;
    }

    double step = round_step(least);
    double first = ceil(extent.low / step);
    /* Enough to tell neighbours apart, and to write a million in full. */
    int digits = (int)greater(7, log10(greater(size, step) / step) + 2);

    for (int k = 0; k < MAX_TICKS && (first + k) * step <= extent.high; k++)
        add_tick(&ticks, (first + k) * step, number_label((first + k) * step, digits));
    return ticks;
}

static int64_t time_at(double place)
{
    return (int64_t)clamp(place, -(double)END_OF_TIME, (double)END_OF_TIME);
}

Label time_label(int64_t time)
{
    int64_t day = day_of(time);
    int64_t month = month_of(day);
    int second = (int)(floor_mod(time, (int64_t)DAY_MICROSECONDS) / SECOND_MICROSECONDS);
    Label label;

    snprintf(label.text, sizeof(label.text), "%04d-%02d-%02d %02d:%02d:%02d",
             (int)(2000 + floor_div(month, 12)), (int)floor_mod(month, 12) + 1,
             (int)(day - first_day_of_month(month)) + 1, second / 3600, second / 60 % 60,
             second % 60);
    return label;
}

/* Leaves off the end of the label, which is the same at every tick. */
static void add_time_tick(Ticks *ticks, double place, const char *needless_end)
{
    Label label = time_label(time_at(place));

    label.text[strlen(label.text) - strlen(needless_end)] = '\0';
    add_tick(ticks, place, label);
}

static Ticks month_ticks(Extent extent, double least_months)
{
    int64_t step = least_months <= 4   ? (int64_t)ceil(least_months)
                   : least_months <= 6 ? 6
                                       : 12 * (int64_t)greater(1, round_step(least_months / 12));
    Ticks ticks = {0};

    for (int64_t month = floor_div(month_of(day_of(time_at(extent.low))), step) * step;
         ticks.count < MAX_TICKS; month += step) {
        double place = (double)first_day_of_month(month) * DAY_MICROSECONDS;

        if (place > extent.high)
            break;
        if (place >= extent.low)
            add_time_tick(&ticks, place, step >= 12 ? "-01-01 00:00:00" : "-01 00:00:00");
    }
    return ticks;
}

Ticks time_ticks(Extent extent, int most_steps)
{
    static const double seconds[] = {1,     2,      5,      15,     30,     60,    120,
                                     300,   900,    1800,   3600,   10800,  21600, 43200,
                                     86400, 172800, 345600, 604800, 1209600};
    double least = (extent.high - extent.low) / most_steps;
    Ticks ticks = {0};
    int choice = 0;

    while (choice < LENGTH_OF(seconds) && seconds[choice] * SECOND_MICROSECONDS < least)
        choice++;
    if (choice == LENGTH_OF(seconds))
        return month_ticks(extent, least / MONTH_MICROSECONDS);

    double step = seconds[choice] * SECOND_MICROSECONDS;
    double first = FIRST_MONDAY + ceil((extent.low - FIRST_MONDAY) / step) * step;
    const char *needless_end = step >= DAY_MICROSECONDS      ? " 00:00:00"
                               : step >= MINUTE_MICROSECONDS ? ":00"
                                                             : "";

    for (int k = 0; k < MAX_TICKS && first + k * step <= extent.high; k++)
        add_time_tick(&ticks, first + k * step, needless_end);
    if (ticks.count == 0)
        add_time_tick(&ticks, extent.low, "");
    return ticks;
}
