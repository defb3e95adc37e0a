/* The forecast of the exact model itself, for callers who chose its smoothing. */
#ifndef MIQPTW_SERIES_FORECAST_LEVEL_H
#define MIQPTW_SERIES_FORECAST_LEVEL_H

#include "series/options.h"
#include "series/prediction.h"
#include "series/series.h"

/* As esoc_forecast_series(). */
Forecast *forecast_by_level(Host *host, const Series *series, const EsocOptions *options,
                            int horizon);

#endif
