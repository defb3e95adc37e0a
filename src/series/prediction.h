/* One reading to come, with its 95% interval. */
#ifndef MIQPTW_SERIES_PREDICTION_H
#define MIQPTW_SERIES_PREDICTION_H

/* NaN where the series says too little. */
typedef struct Forecast {
    double value;
    double lower_bound;
    double upper_bound;
} Forecast;

#endif
