/* Simple rules for a series without seasons: exponential smoothing, each with several trends. */
#ifndef MIQPTW_FORECAST_TRENDS_H
#define MIQPTW_FORECAST_TRENDS_H

#include "core/host.h"

#define SMOOTHINGS 5

typedef enum TrendKind {
    TREND_NONE,
    TREND_HALF_DRIFT, /* the Theta method */
    TREND_DRIFT,
    TREND_DAMPED_SLOPE,
    TREND_KINDS,
} TrendKind;

#define TREND_RULES (SMOOTHINGS * TREND_KINDS)

/* h steps ahead it is level + h * drift + damped_steps(h) * slope. */
typedef struct Trend {
    double level;
    double drift;
    double slope;
} Trend;

/* What a slope that is read over `span` rows adds up to, as it fades. */
double damped_steps(int steps, int span);

/* Fills trends[TREND_RULES] from values[count]; rule k has the kind k % TREND_KINDS. */
void trends_of(Host *host, const double *values, int count, int span, Trend *trends);

#endif
