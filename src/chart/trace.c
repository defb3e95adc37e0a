#include "chart/trace.h"

/* Lines break at a hole that is this many times the mean spacing, and wider than a few pixels. */
#define HOLE_SPACINGS 10
#define HOLE_PIXELS 4
/* Wide enough to even out the cycles that are too short to be told apart. */
#define AVERAGE_PIXELS 6

static void stroke_add(Stroke *stroke, Pixel pixel)
{
    if (stroke->n_points == 0 || pixel.y < stroke->top.y)
        stroke->top = pixel;
    if (stroke->n_points == 0 || pixel.y > stroke->bottom.y)
        stroke->bottom = pixel;
    stroke->n_points++;
}

static void column_add(TraceColumn *column, const Panel *panel, const ChartPoint *point, double x)
{
    if (isfinite(point->value)) {
        double y = panel_y(panel, point->value);

        stroke_add(&column->strokes[LINE_VALUES], (Pixel){x, y});
        column->sum_of_y += y;
    }
    if (isfinite(point->smoothed))
        stroke_add(&column->strokes[LINE_SMOOTHED], (Pixel){x, panel_y(panel, point->smoothed)});
    if (!isnan(point->lower_bound) && !isnan(point->upper_bound)) {
        extent_add(&column->band, panel_y(panel, point->lower_bound));
        extent_add(&column->band, panel_y(panel, point->upper_bound));
    }
}

static void add_average(Trace *trace, int index)
{
    TraceColumn *column = &trace->columns[index];
    int last = lesser_int(index + AVERAGE_PIXELS, trace->count - 1);
    double sum = 0;
    double weights = 0;

    if (column->strokes[LINE_VALUES].n_points == 0)
        return;
    for (int k = greater_int(index - AVERAGE_PIXELS, 0); k <= last; k++) {
        const TraceColumn *near = &trace->columns[k];
        double weight = greater(0, AVERAGE_PIXELS - fabs(near->x - column->x));

        sum += weight * near->sum_of_y;
        weights += weight * near->strokes[LINE_VALUES].n_points;
    }
    stroke_add(&column->strokes[LINE_AVERAGE], (Pixel){column->x, sum / weights});
}

Trace trace_of(Host *host, const Panel *panel, ChartPoints points)
{
    double width = panel->right - panel->left;
    double hole = greater(HOLE_PIXELS, HOLE_SPACINGS * width / greater_int(points.count, 1));
    Trace trace = {0};
    int capacity = 0;
    TraceColumn *column = NULL;

    for (int k = 0; k < points.count; k++) {
        double x = panel_x(panel, (double)points.items[k].position);

        host_step(host, k);
        if (!column || x >= column->x + 1) {
            bool after_hole = !column || x > column->x + hole;

            HOST_RESERVE(host, trace.columns, capacity, trace.count + 1);
            column = &trace.columns[trace.count++];
            *column = (TraceColumn){.x = x, .after_hole = after_hole, .band = NO_EXTENT};
        }
        column_add(column, panel, &points.items[k], x);
    }
    for (int k = 0; k < trace.count; k++)
        add_average(&trace, k);
    return trace;
}

static Pixel stroke_start(const Stroke *stroke)
{
    return stroke->top.x <= stroke->bottom.x ? stroke->top : stroke->bottom;
}

static Pixel stroke_end(const Stroke *stroke)
{
    return stroke->top.x <= stroke->bottom.x ? stroke->bottom : stroke->top;
}

static bool is_joined(const Trace *trace, int index, TraceLine line)
{
    return !trace->columns[index].after_hole &&
           trace->columns[index - 1].strokes[line].n_points > 0;
}

double trace_ink(const Trace *trace, const Panel *panel, TraceLine line)
{
    double ink = 0;

    for (int k = 0; k < trace->count; k++) {
        const Stroke *stroke = &trace->columns[k].strokes[line];
        Extent covered = {stroke->top.y, stroke->bottom.y};

        if (stroke->n_points == 0)
            continue;
        if (is_joined(trace, k, line))
            extent_add(&covered, stroke_end(&trace->columns[k - 1].strokes[line]).y);
        ink += covered.high - covered.low;
    }
    return ink / (panel->right - panel->left) / (panel->bottom - panel->top);
}

void trace_add_line(Text *out, const Trace *trace, TraceLine line)
{
    for (int k = 0; k < trace->count; k++) {
        const Stroke *stroke = &trace->columns[k].strokes[line];
        Pixel start = stroke_start(stroke);
        Pixel end = stroke_end(stroke);
        bool joined = is_joined(trace, k, line);

        if (stroke->n_points == 0)
            continue;
        text_add(out, "%c%.1f %.1f", joined ? 'L' : 'M', start.x, start.y);
        /* A stroke of no length still shows a lone reading as a dot. */
        if (start.y != end.y || !joined)
            text_add(out, "L%.1f %.1f", end.x, end.y);
    }
}

void trace_add_band(Text *out, const Trace *trace)
{
    const TraceColumn *columns = trace->columns;

    for (int first = 0, end; first < trace->count; first = greater_int(end, first + 1)) {
        for (end = first; end < trace->count && !extent_is_empty(columns[end].band) &&
                          (end == first || !columns[end].after_hole);
             end++)
            text_add(out, "%c%.1f %.1f", end == first ? 'M' : 'L', columns[end].x,
                     columns[end].band.low);
        for (int k = end - 1; k >= first; k--)
            text_add(out, "L%.1f %.1f", columns[k].x, columns[k].band.high);
    }
}
