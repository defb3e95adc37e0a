#include "forecast/trends.h"

#include <math.h>

#include "core/numbers.h"

/* In spans. */
#define SLOPE_LIFE 2.0
/* Older rows weigh under a thousandth in the slowest smoothing. */
#define LONGEST_MEMORY 240

static const double gains[SMOOTHINGS] = {1, 0.6, 0.3, 0.12, 0.03};

double damped_steps(int steps, int span)
{
    return -SLOPE_LIFE * span * expm1(-(double)steps / (SLOPE_LIFE * span));
}

static double least_squares_slope(const double *values, int count)
{
    double sum = 0;

    for (int t = 0; t < count; t++)
        sum += (t - (count - 1) / 2.0) * (values[t] - values[0]);
    return count > 1 ? 12 * sum / ((double)count * (square(count) - 1)) : 0;
}

static double latest_slope(const double *values, int count, int span)
{
    double sum = 0;

    span = lesser_int(span, count / 2);
    for (int t = count - span; t < count; t++)
        sum += values[t] - values[t - span];
    return span ? sum / square(span) : 0;
}

void trends_of(Host *host, const double *values, int count, int span, Trend *trends)
{
    double drift = least_squares_slope(values, count);
    double slope = latest_slope(values, count, span);
    double sums[SMOOTHINGS] = {0};
    double weights[SMOOTHINGS] = {0};
    double ages[SMOOTHINGS] = {0};

    for (int t = greater_int(count - LONGEST_MEMORY, 0); t < count; t++)
        for (int k = 0; k < SMOOTHINGS; k++) {
            ages[k] = (1 - gains[k]) * (ages[k] + weights[k]);
            sums[k] = (1 - gains[k]) * sums[k] + (values[t] - values[count - 1]);
            weights[k] = (1 - gains[k]) * weights[k] + 1;
        }
    for (int k = 0; k < SMOOTHINGS; k++, trends += TREND_KINDS) {
        double level = values[count - 1] + sums[k] / weights[k];
        /* A smoothed level lags a trend by the mean age of its rows. */
        double age = ages[k] / weights[k];

        trends[TREND_NONE] = (Trend){level, 0, 0};
        trends[TREND_HALF_DRIFT] = (Trend){level + age * drift / 2, drift / 2, 0};
        trends[TREND_DRIFT] = (Trend){level + age * drift, drift, 0};
        trends[TREND_DAMPED_SLOPE] = (Trend){level + lesser(age, span) * slope, 0, slope};
    }
    host_work(host, count);
}
