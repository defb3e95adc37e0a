#include "chart/layout.h"

#include <string.h>

#define HEADING_HEIGHT 56
#define TIME_AXIS_HEIGHT 32
#define SIDE_MARGIN 56
/* How far outliers and a forecast's interval may stretch the axis, in lengths of the rest. */
#define OUTLIER_STRETCH 4
#define INTERVAL_STRETCH 0.25
/* Shares of a panel that a line covers: too much, little enough to read, and hardly any. */
#define CROWDED_INK 0.16
#define CLEAR_INK 0.11
#define CALM_INK 0.03

static Extent value_extent(Host *host, const Chart *chart)
{
    Extent usual = NO_EXTENT;
    Extent all = NO_EXTENT;
    Extent interval = NO_EXTENT;

    for (int k = 0; k < chart->readings.count; k++) {
        const ChartPoint *point = &chart->readings.items[k];

        host_step(host, k);
        extent_add(&usual, point->is_outlier ? point->smoothed : point->value);
        extent_add(&all, point->smoothed);
        extent_add(&all, point->value);
    }
    for (int k = 0; k < chart->forecast.count; k++) {
        const ChartPoint *point = &chart->forecast.items[k];

        host_step(host, k);
        extent_add(&usual, point->value);
        extent_add(&all, point->value);
        extent_add(&interval, point->lower_bound);
        extent_add(&interval, point->upper_bound);
    }
    if (extent_is_empty(all))
        return (Extent){0, 1};
    if (usual.low < usual.high) {
        all = extent_within(all, extent_widened(usual, OUTLIER_STRETCH));
        interval = extent_within(interval, extent_widened(usual, INTERVAL_STRETCH));
    }
    if (!extent_is_empty(interval)) {
        extent_add(&all, interval.low);
        extent_add(&all, interval.high);
    }
    return extent_widened(all, 0.04);
}

static void add_positions(Extent *extent, ChartPoints points)
{
    if (points.count > 0) {
        extent_add(extent, (double)points.items[0].position);
        extent_add(extent, (double)points.items[points.count - 1].position);
    }
}

/* Takes the points up to a position off the front of *rest. */
static ChartPoints take_until(Host *host, ChartPoints *rest, double position)
{
    ChartPoints taken = {0, rest->items};

    while (taken.count < rest->count && (double)taken.items[taken.count].position <= position)
        host_step(host, taken.count++);
    if (taken.count > 0)
        *rest = (ChartPoints){rest->count - taken.count, rest->items + taken.count};
    return taken;
}

static double left_margin(const Ticks *ticks)
{
    double margin = SIDE_MARGIN;

    for (int k = 0; k < ticks->count; k++)
        margin = greater(margin, 16 + LABEL_PIXELS * (double)strlen(ticks->labels[k].text));
    return margin;
}

static ChartLayout split(Host *host, const Chart *chart, Extent across, Extent up, int n_strips)
{
    int panel_height = n_strips == 1 ? 272 : 168;
    int pitch = panel_height + TIME_AXIS_HEIGHT;
    double length = (across.high - across.low) / n_strips;
    ChartPoints readings = chart->readings;
    ChartPoints forecast = chart->forecast;
    ChartLayout layout = {
        .height = HEADING_HEIGHT + n_strips * pitch,
        .n_strips = n_strips,
        .value_ticks = number_ticks(up, panel_height / 28, 0),
    };

    for (int k = 0; k < n_strips; k++) {
        Strip *strip = &layout.strips[k];
        double end = k == n_strips - 1 ? across.high : across.low + (k + 1) * length;

        strip->panel = (Panel){
            .left = left_margin(&layout.value_ticks),
            .right = CHART_WIDTH - SIDE_MARGIN,
            .top = HEADING_HEIGHT + k * pitch,
            .bottom = HEADING_HEIGHT + k * pitch + panel_height,
            .across = {across.low + k * length, end},
            .up = up,
        };
        strip->readings = take_until(host, &readings, end);
        strip->trace = trace_of(host, &strip->panel, strip->readings);
        strip->forecast = trace_of(host, &strip->panel, take_until(host, &forecast, end));
    }
    return layout;
}

static double mean_ink(const ChartLayout *layout, TraceLine line)
{
    double ink = 0;

    for (int k = 0; k < layout->n_strips; k++)
        ink += trace_ink(&layout->strips[k].trace, &layout->strips[k].panel, line);
    return ink / layout->n_strips;
}

ChartLayout chart_layout(Host *host, const Chart *chart)
{
    Extent up = value_extent(host, chart);
    Extent across = NO_EXTENT;

    add_positions(&across, chart->readings);
    add_positions(&across, chart->forecast);
    if (extent_is_empty(across))
        across = (Extent){0, 0};

    ChartLayout layout = split(host, chart, across, up, 1);

    layout.is_crowded = mean_ink(&layout, LINE_VALUES) > CROWDED_INK;
    for (int n_strips = 2; layout.is_crowded && n_strips <= MAX_PANELS; n_strips++) {
        ChartLayout longer = split(host, chart, across, up, n_strips);

        if (mean_ink(&longer, LINE_VALUES) <= CLEAR_INK)
            layout = longer;
    }
    layout.shows_smoothed = !layout.is_crowded && mean_ink(&layout, LINE_SMOOTHED) <= CALM_INK;
    return layout;
}
