/* An array of esoc_point, read back for drawing. */
#ifndef MIQPTW_PG_CHART_H
#define MIQPTW_PG_CHART_H

#include "pg/backend.h"

#include <math.h>

#include "utils/array.h"

/* A number that the point does not have is NaN. */
typedef struct Mark {
    int64 position; /* its time, or its number if the chart has no times */
    double value;
    double smoothed;
    double lower_bound;
    double upper_bound;
    bool is_outlier;
    bool is_shift;
} Mark;

typedef struct Chart {
    int n;
    bool has_times;
    Mark *marks; /* [n] by position */
} Chart;

/* Leaves out null points, and those without a time where others have one. */
Chart chart_of(ArrayType *points);

/* A range of values; low > high while it is empty. */
typedef struct Extent {
    double low;
    double high;
} Extent;

#define NO_EXTENT ((Extent){INFINITY, -INFINITY})

static inline void extent_add(Extent *extent, double value)
{
    if (isfinite(value))
        *extent = (Extent){Min(extent->low, value), Max(extent->high, value)};
}

/* From 0 at the low end to 1 at the high end, and no further. Halves cannot overflow. */
static inline double extent_share(Extent extent, double value)
{
    double span = extent.high / 2 - extent.low / 2;

    return span > 0 ? Max(0, Min(1, (value / 2 - extent.low / 2) / span)) : 0.5;
}

#endif
