/* A forecast as the mean of many simple rules, each weighted by how well it foresaw recent rows. */
#ifndef MIQPTW_FORECAST_BLEND_H
#define MIQPTW_FORECAST_BLEND_H

#include "forecast/input.h"

typedef struct Blend {
    double *values;  /* [horizon] */
    double *reaches; /* [horizon] of a 95% interval, each way */
    BackTest test;
    double *tested; /* [n_origins][n_steps] the blend's forecasts in that test */
} Blend;

Blend blend_forecast(Host *host, const BlendInput *input);

#endif
