/* Series of hostile values and times, with hostile options. */
#include "series/events.h"
#include "series/forecast.h"
#include "series/tune.h"
#include "fuzz/fuzz.h"

#define LONGEST 1500
/* PostgreSQL's range of times. */
#define EARLIEST (-2.1e17)
#define LATEST 9.2e18

typedef struct Case {
    Series series;
    EsocOptions options;
    int call;
    double values[LONGEST];
    int64_t times[LONGEST];
} Case;

static double sometimes(Random *random, double chance, double value, double otherwise)
{
    return random_chance(random, chance) ? value : otherwise;
}

static void make_values(Random *random, double *values, int n)
{
    double scale = sometimes(random, 0.3, hostile_number(random), 1);
    double level = sometimes(random, 0.2, hostile_number(random), 0);
    double noise = sometimes(random, 0.2, 0, 1);
    double slope = sometimes(random, 0.3, random_magnitude(random, 1e-3, 1e9), 0);
    double swing = sometimes(random, 0.4, random_magnitude(random, 1, 1e6), 0);
    double odd_share = random_magnitude(random, 1e-4, 1);
    int period = 2 + random_below(random, 48);
    bool whole = random_chance(random, 0.3);
    bool non_negative = random_chance(random, 0.5);

    for (int t = 0; t < n; t++) {
        double y = noise * random_normal(random) + slope * t + swing * (t % period < 2);

        if (random_chance(random, 0.004))
            level = sometimes(random, 0.5, hostile_number(random), 50 * scale);
        if (random_chance(random, 0.004))
            noise = sometimes(random, 0.3, 0, random_magnitude(random, 1e-9, 1e9));
        values[t] = level + scale * (whole ? round(y) : y);
        if (random_chance(random, odd_share))
            values[t] = sometimes(random, 0.4, NAN,
                                  sometimes(random, 0.2, INFINITY, 1) * hostile_number(random));
        values[t] = non_negative ? fabs(values[t]) : values[t];
    }
}

static void make_times(Random *random, int64_t *times, int n)
{
    double step = sometimes(random, 0.7, HOUR_MICROSECONDS / (1 + random_below(random, 4)),
                            random_magnitude(random, 0.1, 1e17));
    double odd_share = random_magnitude(random, 1e-4, 0.5);
    double time = sometimes(random, 0.8, 7e14, random_between(random, EARLIEST, LATEST));

    for (int t = 0; t < n; t++) {
        time += step * sometimes(random, odd_share, random_magnitude(random, 1e-6, 1e6), 1);
        times[t] = (int64_t)lesser(time, LATEST);
        if (random_chance(random, odd_share / 5))
            times[t] = random_chance(random, 0.5)
                           ? NO_TIME
                           : (int64_t)random_between(random, EARLIEST, LATEST);
    }
}

/* NaN mostly, and otherwise anywhere in the option's range, its ends above all. */
static double option_within(Random *random, double low, double usual, double high)
{
    double size = sometimes(random, 0.5, fabs(hostile_number(random)),
                            usual * random_magnitude(random, 0.01, 100));

    return sometimes(random, 0.25, clamp(size, low, high), NAN);
}

static EsocOptions make_options(Random *random, bool has_times)
{
    EsocOptions options = esoc_no_options();

    options.threshold = option_within(random, 5e-324, 6, 1e6);
    options.beta = option_within(random, 0, 0.1, 1 - 0x1p-53);
    options.mu1 = option_within(random, 0, 5, 1e15);
    options.mu2 = option_within(random, 0, 0.01, 1e15);
    options.noise = option_within(random, 5e-324, 1, INFINITY);
    options.lambda = option_within(random, 0, 10, INFINITY);
    options.shift_penalty = option_within(random, 0, 50, INFINITY);
    options.min_change = option_within(random, 0, 5, INFINITY);
    options.shifts = random_below(random, 3);
    options.trend = random_below(random, 4);
    options.multiplicative = random_below(random, 4);
    options.slope = random_below(random, 3);
    options.mu_slope = random_chance(random, 0.3) ? option_within(random, 1e-6, 1e3, 1e15) : NAN;
    options.forecast_by = random_below(random, 3);
    options.gaps = random_below(random, 3);
    options.local_noise = random_below(random, 3);
    options.direction = random_below(random, 4);
    for (; options.seasons.count < MAX_SEASONS && random_chance(random, 0.3);
         options.seasons.chosen = true) {
        bool by_time = has_times && random_chance(random, 0.5);

        options.seasons.list[options.seasons.count++] = (Season){
            round(random_magnitude(random, 2, by_time ? LONGEST_SEASON : 2000)), by_time, 0};
        if (by_time && random_chance(random, 0.3)) {
            int months = 1 + random_below(random, 14);

            options.seasons.list[options.seasons.count - 1] =
                (Season){months * MONTH_MICROSECONDS, true, months};
        }
    }
    return options;
}

static void check_events(Host *host, const EsocFit *fit)
{
    Incidents events = esoc_find_events(host, fit);

    for (const Incident *event = events.items; event < events.items + events.count; event++) {
        REQUIRE(event->first.n >= (event > events.items ? event[-1].first.n : 1));
        REQUIRE(event->first.n <= event->last.n && event->last.n <= fit->n_fitted);
        REQUIRE(event->first.time <= event->last.time);
        REQUIRE(incident_severity(event) >= 1 && isfinite(incident_severity(event)));
    }
}

static void check_fit(Host *host, const Series *series, const EsocOptions *options)
{
    EsocFit fit = esoc_fit_series(host, series, options);
    EsocFit again = esoc_fit_series(host, series, &fit.options);
    int n_flags = 0;

    REQUIRE(!isnan(fit.objective));
    for (int t = 0; t < series->n; t++) {
        EsocPoint point = esoc_point(&fit, t);
        EsocPoint repeated = esoc_point(&again, t);

        n_flags += point.is_outlier + point.is_shift;
        REQUIRE(point.judged == (t < fit.n_fitted && !isnan(series->values[t])));
        REQUIRE(point.is_outlier == repeated.is_outlier && point.is_shift == repeated.is_shift);
        if (point.judged && isfinite(series->values[t])) {
            REQUIRE(!isnan(point.smoothed));
            REQUIRE(!isnan(point.cleaned));
            REQUIRE(!isnan(point.score));
            REQUIRE(point.lower_bound <= point.upper_bound);
        }
    }
    REQUIRE(n_flags == fit.n_outliers + fit.n_shifts);
    check_events(host, &fit);
}

static void check_forecast(Host *host, Series series, const EsocOptions *options)
{
    series.n = series_timed_rows(&series);

    int horizon = lesser_int(5, series.n);
    double *values = HOST_NEW(host, double, series.n);

    for (int t = 0; t < series.n; t++)
        values[t] = t < series.n - horizon ? series.values[t] : NAN;
    series.values = values;

    const Forecast *forecasts =
        horizon ? esoc_forecast_series(host, &series, options, horizon) : NULL;

    for (int k = 0; k < horizon; k++)
        REQUIRE(isnan(forecasts[k].value) || (forecasts[k].lower_bound <= forecasts[k].value &&
                                              forecasts[k].value <= forecasts[k].upper_bound));
}

static void run_case(Host *host, void *argument)
{
    const Case *given = argument;
    Series series;

    series_sort(host, &given->series, &series);
    if (given->call == 0)
        esoc_tune_for_forecasts(host, &series, &given->options);
    else if (given->call == 1)
        esoc_tune_as_paper(host, &series, &given->options);
    else if (given->call < 15)
        check_forecast(host, series, &given->options);
    else
        check_fit(host, &series, &given->options);
}

void fuzz_series(Random *random)
{
    static Case made;
    int n = (int)random_magnitude(random, 1, LONGEST);
    bool has_times = random_chance(random, 0.6);
    bool by_default = random_chance(random, 0.5);
    TestHost test;

    make_values(random, made.values, n);
    make_times(random, made.times, n);
    made.series = (Series){n, made.values, has_times ? made.times : NULL};
    made.options = by_default ? esoc_no_options() : make_options(random, has_times);
    made.call = random_below(random, 100);

    /* With the defaults no series may abort a query. */
    fuzz_require(run_bounded(&test, run_case, &made) != OUTCOME_FAILED || !by_default,
                 test.message);
}
