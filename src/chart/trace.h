/* Points thinned to what each column of pixels can show, and their lines as SVG path data. */
#ifndef MIQPTW_CHART_TRACE_H
#define MIQPTW_CHART_TRACE_H

#include "chart/chart.h"
#include "chart/panel.h"
#include "chart/text.h"

typedef enum TraceLine {
    LINE_VALUES,
    LINE_SMOOTHED,
    LINE_AVERAGE, /* of the values within a few pixels */
    TRACE_LINES,
} TraceLine;

typedef struct Pixel {
    double x;
    double y;
} Pixel;

/* The highest and the lowest pixel of a line in one column, which keep every spike in sight. */
typedef struct Stroke {
    int n_points;
    Pixel top;
    Pixel bottom;
} Stroke;

typedef struct TraceColumn {
    double x;
    bool after_hole;
    Stroke strokes[TRACE_LINES];
    double sum_of_y; /* over the values */
    Extent band;     /* of y */
} TraceColumn;

typedef struct Trace {
    int count;
    TraceColumn *columns; /* [count] from the left */
} Trace;

Trace trace_of(Host *host, const Panel *panel, ChartPoints points);

/* About the share of the panel that the line would cover, were it one pixel wide. */
double trace_ink(const Trace *trace, const Panel *panel, TraceLine line);

void trace_add_line(Text *out, const Trace *trace, TraceLine line);

/* The outline of the area between the points' bounds. */
void trace_add_band(Text *out, const Trace *trace);

#endif
