#include "estimate/time/cycle.h"

#include <math.h>

#include "core/numbers.h"

#define ALIGNMENT_SAMPLE 32
/* Every month has this many days' bins, and shorter ones skip some before their last days. */
#define MONTH_DAYS 31
#define DAYS_FROM_END 3
/* Office hours fill a quarter of the week. */
#define MOST_CELLS_PER_ROW 8
#define MOST_CELLS 64000000

static double months_since_2000(int64_t local)
{
    int64_t day = day_of(local);
    int64_t month = month_of(day);
    int64_t left = first_day_of_month(month + 1) - day;
    int64_t place = left <= DAYS_FROM_END ? MONTH_DAYS - left : day - first_day_of_month(month);

    return month +
           (place + floor_mod(local, (int64_t)DAY_MICROSECONDS) / DAY_MICROSECONDS) / MONTH_DAYS;
}

static inline double position_of(const Cycle *cycle, int64_t when)
{
    if (cycle->season.months)
        return months_since_2000(when) * cycle->n_bins / cycle->season.months;
    return (double)when * (cycle->n_bins / cycle->season.length);
}

int64_t cycle_bin(const Cycle *cycle, int64_t when)
{
    double position = clamp(position_of(cycle, when) - cycle->origin, -(double)FARTHEST_BIN,
                            (double)FARTHEST_BIN);
    int64_t bin = (int64_t)position;

    return bin - (position < (double)bin);
}

static double bins_of(const Timeline *timeline, Season season)
{
    if (season.months && timeline->step < 1.5 * DAY_MICROSECONDS)
        return season.months * MONTH_DAYS * round(greater(DAY_MICROSECONDS / timeline->step, 1));
    return round(season_rows(timeline, season));
}

Cycle cycle_of(const Readings *readings, Season season)
{
    const Timeline *timeline = &readings->timeline;
    Cycle cycle = {season, 0, -0.5};

    if (season.by_time && !timeline->times)
        return cycle;

    double n_bins = bins_of(timeline, season);
    double length =
        season.by_time ? timeline_distance(timeline, 0, timeline->n - 1) + 1 : timeline->n;
    /* The calendar's months may be a few days shorter than the average. */
    double slack = season.months ? 3 * DAY_MICROSECONDS / timeline->step : 0;

    if (n_bins < 2 || n_bins > timeline->n * 4.0 ||
        length + slack + 0.5 < 2 * season_rows(timeline, season))
        return cycle;
    cycle.n_bins = (int)n_bins;
    if (!season.by_time)
        return cycle;

    double east = 0;
    double north = 0;

    for (int t = 0; t < timeline->n; t += timeline->n / ALIGNMENT_SAMPLE + 1) {
        double position = position_of(&cycle, readings->local[t]);

        east += cos(2 * M_PI * (position - floor(position)));
        north += sin(2 * M_PI * (position - floor(position)));
    }

    /* A row late in its bin stays in it, so that no day or month spills into the next. */
    double usual = atan2(north, east) / (2 * M_PI);

    cycle.origin = usual + (usual < -0.02) - 0.5;
    return cycle;
}

Layout layout_of(Host *host, const Readings *readings, Cycle cycle)
{
    Layout layout = {cycle, 0, NULL, NULL};
    const int64_t *local = cycle.season.by_time ? readings->local : NULL;
    int n = readings->timeline.n;
    int n_bins = cycle.n_bins;

    if (n_bins == 0)
        return layout;

    int most_periods = (int)(lesser((double)MOST_CELLS_PER_ROW * n, MOST_CELLS) / n_bins);
    int capacity = 0;
    double per_length = n_bins / cycle.season.length;
    double start = -INFINITY;
    int first_cell = 0;
    int32_t *cells = layout.cells = HOST_NEW(host, int32_t, n);
    for (int t = 0; t < n; t++) {
        int64_t when = local ? local[t] : t;
        double position =
            cycle.season.months ? position_of(&cycle, when) : (double)when * per_length;
        double place = position - cycle.origin - start;

        if (place >= n_bins) {
            if (layout.n_periods == most_periods) {
                layout.n_periods = 0;
                break;
            }
            HOST_RESERVE(host, layout.periods, capacity, layout.n_periods + 1);
            layout.periods[layout.n_periods] = floor_div(cycle_bin(&cycle, when), n_bins);
            start = (double)(layout.periods[layout.n_periods] * n_bins);
            first_cell = layout.n_periods++ * n_bins;
            place = lesser(position - cycle.origin - start, n_bins - 1);
        }
        /* A clock that is put back can return to the period before. */
        cells[t] = first_cell + (int)greater(place, 0);
        host_step(host, t);
    }
    return layout;
}

void layout_free(Host *host, const Layout *layout)
{
    host_free(host, layout->periods);
    host_free(host, layout->cells);
}
