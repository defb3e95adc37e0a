/* What a chart shows. A position is a time, or a row's number if the chart has no times. */
#ifndef MIQPTW_CHART_CHART_H
#define MIQPTW_CHART_CHART_H

#include <stdbool.h>
#include <stdint.h>

/* A number that the point does not have is NaN. */
typedef struct ChartPoint {
    int64_t position;
    double value;
    double smoothed;
    double lower_bound;
    double upper_bound;
    bool is_outlier;
    bool is_shift;
} ChartPoint;

typedef struct ChartPoints {
    int count;
    const ChartPoint *items; /* [count] by position */
} ChartPoints;

typedef struct ChartEvent {
    const char *kind;
    int64_t first;
    int64_t last;
} ChartEvent;

typedef struct Chart {
    const char *title; /* or NULL */
    bool is_utf8;      /* the encoding of the title, and of what is drawn */
    bool has_times;
    ChartPoints readings;
    ChartPoints forecast;
    const ChartEvent *events; /* [n_events]; if NULL, the readings' flags show the shifts */
    int n_events;
} Chart;

#endif
