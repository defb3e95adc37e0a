/* A range of numbers, with arithmetic that does not overflow at the ends of double precision. */
#ifndef MIQPTW_CHART_EXTENT_H
#define MIQPTW_CHART_EXTENT_H

#include <float.h>
#include <math.h>
#include <stdbool.h>

#include "core/numbers.h"

typedef struct Extent {
    double low;
    double high;
} Extent;

#define NO_EXTENT ((Extent){INFINITY, -INFINITY})

static inline bool extent_is_empty(Extent extent)
{
    return extent.low > extent.high;
}

static inline void extent_add(Extent *extent, double value)
{
    if (isfinite(value))
        *extent = (Extent){lesser(extent->low, value), greater(extent->high, value)};
}

/* From 0 at the low end to 1 at the high end, and no further. */
static inline double extent_share(Extent extent, double value)
{
    double span = extent.high / 2 - extent.low / 2;

    return span > 0 ? clamp((value / 2 - extent.low / 2) / span, 0, 1) : 0.5;
}

static inline Extent extent_within(Extent extent, Extent limit)
{
    return (Extent){greater(extent.low, limit.low), lesser(extent.high, limit.high)};
}

/* Longer at each end by this share of its length. */
static inline Extent extent_widened(Extent extent, double share)
{
    double margin = 2 * share * (extent.high / 2 - extent.low / 2);

    return (Extent){greater(extent.low - margin, -DBL_MAX), lesser(extent.high + margin, DBL_MAX)};
}

#endif
