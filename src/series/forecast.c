#include "series/forecast.h"

#include "series/forecast_blend.h"
#include "series/forecast_level.h"

static void raise_to_zero(double *number)
{
    if (*number < 0)
        *number = 0;
}

Forecast *esoc_forecast_series(Host *host, const Series *series, const EsocOptions *options,
                               int horizon)
{
    Forecast *forecasts = esoc_forecasts_by_level(options)
                              ? forecast_by_level(host, series, options, horizon)
                              : forecast_by_blend(host, series, options, horizon).forecasts;

    if (esoc_is_printed_model(options) || series_has_negatives(host, series))
        return forecasts;
    for (int k = 0; k < horizon; k++) {
        raise_to_zero(&forecasts[k].value);
        raise_to_zero(&forecasts[k].lower_bound);
        raise_to_zero(&forecasts[k].upper_bound);
        host_step(host, k);
    }
    return forecasts;
}
