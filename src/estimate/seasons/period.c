#include "estimate/seasons/period.h"

#include <math.h>

#include "core/fourier.h"
#include "core/numbers.h"
#include "core/order.h"

/* Three weeks of minutes. */
#define MOST_ROWS 32768
#define FEWEST_ROWS 18
#define FEWEST_PERIODS 3
#define SPREAD_SAMPLE 127
/* In 90th percentiles. Spikes keep room for a job that runs once in many rows. */
#define LARGEST_SPIKE 8
#define LARGEST_VALUE 2
#define LEAST_PEAK 0.15
/* Of values near 1. It keeps their rounding from being taken for a pattern. */
#define LEAST_SPREAD 1e-13

/* Centres x[n], and clips it so that no incident outweighs a pattern. Missing values become 0. */
static void tame(Host *host, double *x, int n, double limit)
{
    double sample[SPREAD_SAMPLE];
    int count = 0;
    double total = 0;

    for (int t = 0; t < n && count < SPREAD_SAMPLE; t++)
        if (!isnan(x[t])) {
            sample[count++] = x[t];
            t += n / SPREAD_SAMPLE;
        }

    double centre;
    double unit = 1 / greater(select_spread(host, sample, count, &centre), LEAST_SPREAD);

    for (int t = 0; t < n; t++) {
        x[t] = isnan(x[t]) ? 0 : clamp((x[t] - centre) * unit, -limit, limit);
        total += x[t];
    }
    for (int t = 0; t < n; t++)
        x[t] -= total / n;
}

static int sharpest_peak(const double *sums, int n, int n_lags)
{
    int best = 2;

    for (int lag = 3; lag < n_lags; lag++)
        if (sums[lag] > sums[best] + 1e-9 * sums[0])
            best = lag;
    return sums[best] > (LEAST_PEAK + 3 / sqrt(n)) * sums[0] + 1e-6 ? best : 0;
}

/* The lag near `around` with the highest mean product. */
static int summit_near(const double *sums, int n, int around, int reach)
{
    int best = around;

    for (int lag = around - reach; lag <= around + reach; lag++)
        if (sums[lag] / (n - lag) > sums[best] / (n - best) + 1e-9 * sums[0] / n)
            best = lag;
    return best;
}

/* The peak that rises most above the valley before it. Its multiples then place it more exactly. */
static int broadest_peak(const double *sums, int n, int longest, int n_lags)
{
    double valley = sums[0];
    double most = (LEAST_PEAK + 6 / sqrt(n)) * sums[0] + 1e-6;
    int best = 0;

    for (int lag = 1; lag <= longest; lag++) {
        valley = lesser(valley, sums[lag]);
        if (sums[lag] - valley > most + 1e-9 * sums[0]) {
            most = sums[lag] - valley;
            best = lag;
        }
    }

    double period = best;
    int reach = best / 8;

    for (int times = 1; best > 0 && times * period + reach + 1 < n_lags; times *= 2)
        period = (double)summit_near(sums, n, (int)round(times * period), reach) / times;
    return (int)round(period);
}

PeriodGuesses guess_periods(Host *host, const double *y, int n, bool spikes_count)
{
    while (n > 0 && isnan(y[n - 1]))
        n--;
    y += greater_int(0, n - MOST_ROWS);
    n = lesser_int(n, MOST_ROWS);
    if (n < FEWEST_ROWS)
        return (PeriodGuesses){0, 0};

    double *steps = HOST_NEW(host, double, 2 * n);
    double *values = steps + n;

    for (int t = 0; t < n; t++) {
        steps[t] = t > 0 ? y[t] - y[t - 1] : NAN;
        values[t] = y[t];
    }
    tame(host, steps, n, spikes_count ? LARGEST_SPIKE : LARGEST_VALUE);
    tame(host, values, n, LARGEST_VALUE);
    autocorrelate_both(host, steps, values, n, n / 2);

    int sharp = sharpest_peak(steps, n, n / FEWEST_PERIODS + 1);
    int broad = broadest_peak(values, n, n / FEWEST_PERIODS, n / 2);

    host_free(host, steps);
    /* Where both see one period, the sharp peak has placed it better. */
    if (fabs((double)sharp - broad) <= 0.1 * sharp)
        broad = sharp;
    return (PeriodGuesses){sharp, broad};
}
