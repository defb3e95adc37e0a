/* Round places along a chart's axis, with their labels. */
#ifndef MIQPTW_CHART_TICKS_H
#define MIQPTW_CHART_TICKS_H

#include <stdint.h>

#include "chart/extent.h"

#define MAX_TICKS 12

typedef struct Label {
    char text[40];
} Label;

typedef struct Ticks {
    int count;
    double places[MAX_TICKS];
    Label labels[MAX_TICKS];
} Ticks;

Ticks number_ticks(Extent extent, int most_steps, double least_step);

/* Times are in UTC, so that a chart does not depend on TimeZone. */
Ticks time_ticks(Extent extent, int most_steps);

Label number_label(double number, int digits);

/* To the second. */
Label time_label(int64_t time);

#endif
