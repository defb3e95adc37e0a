/* The readings to come, with 95% intervals. */
#ifndef MIQPTW_SERIES_FORECAST_H
#define MIQPTW_SERIES_FORECAST_H

#include "series/options.h"
#include "series/prediction.h"
#include "series/series.h"

#define ESOC_MAX_HORIZON 1000000

/*
 * Returns forecasts[horizon]. The series is sorted, all its rows are timed, and the last `horizon`
 * of them are the ones to come, with NaN for their values.
 */
Forecast *esoc_forecast_series(Host *host, const Series *series, const EsocOptions *options,
                               int horizon);

#endif
