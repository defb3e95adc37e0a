/* The defaults on generated series: what they leave alone, and what they still find. */
#include "series/fit.h"
#include "series/forecast.h"
#include "unit/unit.h"

#define FIVE_MINUTES 300000000

static Series noise_series(Host *host, Random *random, int n, double **values)
{
    int64_t *times = HOST_NEW(host, int64_t, n);

    *values = HOST_NEW(host, double, n);
    for (int t = 0; t < n; t++) {
        times[t] = (int64_t)t * FIVE_MINUTES;
        (*values)[t] = random_normal(random);
    }
    return (Series){n, *values, times};
}

static EsocFit fit_by_default(Host *host, const Series *series)
{
    EsocOptions options = esoc_no_options();

    return esoc_fit_series(host, series, &options);
}

TEST(a_million_rows_of_normal_noise_raise_no_flag)
{
    for (int seed = 0; seed < seed_count(2); seed++) {
        double *values;
        Series series = noise_series(host, &(Random){seed}, 1000000, &values);

        series.times = seed % 2 ? NULL : series.times;

        EsocFit fit = fit_by_default(host, &series);

        CHECK(fit.n_outliers + fit.n_shifts == 0, "seed %d: %d", seed, fit.n_outliers);
        CHECK(close_to(fit.options.noise, 1, 0.1, 0), "seed %d: %g", seed, fit.options.noise);
        CHECK(fit.options.seasons.count == 0 && fit.options.trend == SWITCH_OFF, "seed %d", seed);
        esoc_fit_free(host, &fit);
    }
}

TEST(short_series_of_noise_are_seldom_flagged)
{
    int n_flagged = 0;

    for (int seed = 0; seed < 2000; seed++) {
        double *values;
        Series series = noise_series(host, &(Random){seed}, 5 + seed % 200, &values);
        EsocFit fit = fit_by_default(host, &series);

        n_flagged += fit.n_outliers + fit.n_shifts > 0;
    }
    CHECK(n_flagged < 20, "%d of 2000 series", n_flagged);
}

TEST(many_spikes_do_not_hide_each_other)
{
    for (int seed = 0; seed < seed_count(20); seed++) {
        Random random = {seed};
        double *values;
        Series series = noise_series(host, &random, seed % 2 ? 500 : 20000, &values);

        for (int t = 0; t < series.n; t++)
            values[t] += random_chance(&random, 0.02) ? random_magnitude(&random, 14, 1e4) : 0;

        EsocFit fit = fit_by_default(host, &series);

        for (int t = 0; t < series.n; t++)
            CHECK(esoc_point(&fit, t).is_outlier == (values[t] > 8), "seed %d, row %d", seed, t);
    }
}

TEST(intervals_cover_95_percent_of_skewed_noise)
{
    enum { TRIALS = 1500, ROWS = 300, HORIZON = 5 };
    int n_covered = 0;

    for (int seed = 0; seed < TRIALS; seed++) {
        double *values;
        Series series = noise_series(host, &(Random){seed}, ROWS + HORIZON, &values);
        EsocOptions options = esoc_no_options();
        double coming = exp(values[ROWS + HORIZON - 1] / 2);

        for (int t = 0; t < series.n; t++)
            values[t] = t < ROWS ? exp(values[t] / 2) : NAN;

        Forecast last = esoc_forecast_series(host, &series, &options, HORIZON)[HORIZON - 1];

        n_covered += last.lower_bound <= coming && coming <= last.upper_bound;
    }
    CHECK(close_to((double)n_covered / TRIALS, 0.955, 0, 0.02), "%d of %d", n_covered, TRIALS);
}

/* The fit jumps down, slides through the day, and jumps up by another amount. */
TEST(a_slow_day_leaves_no_step_in_a_forecast)
{
    enum { DAY = 24, ROWS = 14 * DAY, SLOW_DAY = 11, TRIALS = 20 };
    double error = 0;

    for (int seed = 0; seed < TRIALS; seed++) {
        double *values;
        Series series = noise_series(host, &(Random){seed}, ROWS + DAY, &values);
        EsocOptions options = esoc_no_options();
        double usual[DAY];

        for (int hour = 0; hour < DAY; hour++)
            usual[hour] = hour < 8 || hour > 19 ? 20 : 900 - 50 * (hour - 8);
        for (int t = 0; t < series.n; t++) {
            bool is_slow = t / DAY == SLOW_DAY && usual[t % DAY] > usual[0];
            double level = usual[t % DAY] / (is_slow ? 2 : 1);

            values[t] = t < ROWS ? level * (1 + 0.05 * values[t]) : NAN;
        }
        series.times = NULL;

        const Forecast *forecasts = esoc_forecast_series(host, &series, &options, DAY);

        for (int hour = 0; hour < 8; hour++)
            error += fabs(forecasts[hour].value - usual[hour]) / (8 * TRIALS);
    }
    CHECK(error < 1.5, "the nights are off by %g", error);
}
