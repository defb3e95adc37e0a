/* The default forecast: the exact fit sets outliers aside, and a blend of rules does the rest. */
#ifndef MIQPTW_SERIES_FORECAST_BLEND_H
#define MIQPTW_SERIES_FORECAST_BLEND_H

#include "forecast/input.h"
#include "series/options.h"
#include "series/prediction.h"
#include "series/series.h"

typedef struct BlendedForecast {
    Forecast *forecasts; /* [horizon] */
    BackTest test;       /* by rows of the series */
    double error;        /* in it, the sum of the distances from the readings */
} BlendedForecast;

/* As esoc_forecast_series(). */
BlendedForecast forecast_by_blend(Host *host, const Series *series, const EsocOptions *options,
                                  int horizon);

#endif
