/*
 * Where a chart's parts go, and which lines it has room for. Swings too close to be told apart are
 * continued over several panels, like lines of text. Where that is not enough, the chart is
 * crowded.
 */
#ifndef MIQPTW_CHART_LAYOUT_H
#define MIQPTW_CHART_LAYOUT_H

#include "chart/ticks.h"
#include "chart/trace.h"

#define CHART_WIDTH 960
#define MAX_PANELS 4
/* The width of a character of a label, with some to spare. */
#define LABEL_PIXELS 7

/* One panel, and the part of the chart that falls in it. */
typedef struct Strip {
    Panel panel;
    ChartPoints readings;
    Trace trace;
    Trace forecast;
} Strip;

typedef struct ChartLayout {
    int height;
    int n_strips;
    Strip strips[MAX_PANELS];
    Ticks value_ticks;
    bool is_crowded;     /* the values merge into an area, so their average is drawn over it */
    bool shows_smoothed; /* it is calm enough to hide no values */
} ChartLayout;

ChartLayout chart_layout(Host *host, const Chart *chart);

#endif
