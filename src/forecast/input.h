/* What a forecast is made from, and the past forecasts by which it is judged. */
#ifndef MIQPTW_FORECAST_INPUT_H
#define MIQPTW_FORECAST_INPUT_H

#include "estimate/time/cycle.h"
#include "estimate/switch.h"
#include "forecast/indexes.h"

#define MOST_ORIGINS 64
#define MOST_STEPS_TESTED 24

/* Row arrays cover the known rows and then the `horizon` to come. */
typedef struct BlendInput {
    int n_known; /* at least 1 */
    int horizon;
    const double *values;  /* [n_known], without outliers or missing ones; of a size near 1 */
    const float *variance; /* each row's local noise, or NULL */
    int n_seasons;
    Phases seasons[MAX_SEASONS]; /* in ascending order of period */
    bool needs_seasons;          /* the caller gave them */
    Switch multiplicative;
    bool may_drift;
    bool may_slope;
} BlendInput;

/* The forecasts that are tried: from each origin, each of the steps that leads to a known row. */
typedef struct BackTest {
    int n_origins;
    int n_steps;
    int origins[MOST_ORIGINS]; /* the first row that is not known there */
    int steps[MOST_STEPS_TESTED];
} BackTest;

#endif
