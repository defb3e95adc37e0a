#include "series/forecast_blend.h"

#include "core/order.h"
#include "forecast/blend.h"
#include "series/fit.h"

#define MOST_ROWS_READ 60000
/* Beyond this many bins, a season that the fit did not find is not worth trying. */
#define MOST_BINS_UNFOUND 2016
/* The level beside a shift is read over a period, in which a profile's errors even out. */
#define FEWEST_BESIDE 7
#define MOST_BESIDE 63
/* Keeps every sum of squares finite. */
#define LARGEST_VALUE 1e60

static void add_season(Host *host, const Readings *readings, Season season, int most_bins,
                       BlendInput *input)
{
    Cycle cycle = cycle_of(readings, season);

    if (cycle.n_bins == 0 || cycle.n_bins > most_bins || input->n_seasons == MAX_SEASONS)
        return;

    int32_t *bins = HOST_NEW(host, int32_t, readings->timeline.n);
    int64_t last = 0;
    int period = 0;

    for (int t = readings->timeline.n - 1; t >= 0; t--) {
        int64_t bin = cycle_bin(&cycle, season.by_time ? readings->local[t] : t);

        bins[t] = (int32_t)floor_mod(bin, cycle.n_bins);
        last = t == input->n_known - 1 ? bin : last;
        period += t < input->n_known && last - bin < cycle.n_bins;
        host_work(host, 4);
    }

    int place = 0;

    while (place < input->n_seasons && input->seasons[place].period < period)
        place++;
    if (period < 2 || 3 * period > 2 * input->n_known ||
        (place < input->n_seasons && input->seasons[place].period == period)) {
        host_free(host, bins);
        return;
    }
    for (int k = input->n_seasons++; k > place; k--)
        input->seasons[k] = input->seasons[k - 1];
    input->seasons[place] = (Phases){cycle.n_bins, period, bins};
}

/* A faint season is worth a part of the blend long before it would be worth a part of the fit. */
static void add_seasons(Host *host, const Series *tail, const EsocOptions *given,
                        const EsocFit *fit, BlendInput *input)
{
    static const Season calendar[] = {
        {DAY_MICROSECONDS, true, 0}, {WEEK_MICROSECONDS, true, 0}, {YEAR_MICROSECONDS, true, 12}};
    Timeline timeline = timeline_create(host, tail->times, tail->n);
    Readings readings = readings_create(host, &timeline, &given->zone, tail->values);
    const Seasons *found = &fit->options.seasons;

    input->needs_seasons = given->seasons.chosen && !given->seasons.automatic;
    for (int k = 0; k < found->count; k++)
        add_season(host, &readings, found->list[k], INT32_MAX, input);
    for (int k = 0; !input->needs_seasons && k < LENGTH_OF(calendar); k++)
        add_season(host, &readings, calendar[k], MOST_BINS_UNFOUND, input);
    input->multiplicative = readings.non_negative ? given->multiplicative : SWITCH_OFF;
    readings_free(host, &readings);
}

/* The median cleaned reading from a row up to the next shift, backwards if `way` is -1. */
static double level_beside(Host *host, const EsocFit *fit, int from, int way, int end)
{
    const Seasons *seasons = &fit->options.seasons;
    double period = seasons->count > 0 ? season_rows(&fit->problem.timeline, seasons->list[0]) : 0;
    double wanted = clamp(period, FEWEST_BESIDE, MOST_BESIDE);
    double cleaned[MOST_BESIDE];
    int count = 0;

    for (int t = from; t >= 0 && t < end && count < wanted; t += way) {
        cleaned[count++] = fit->smoothing.cleaned[t];
        if (t + (way > 0) < end && fit->solved_kinds[t + (way > 0)] == ROW_SHIFT)
            break;
    }
    return select_median(host, cleaned, count);
}

/*
 * The fit may slide between two close shifts, so that its jumps leave a step where the readings
 * came back. But along a slope only the fit can tell a jump from the way there.
 */
static double height_of_shift(Host *host, const EsocFit *fit, int t, int end)
{
    if (fit->options.slope == SWITCH_ON)
        return fit->smoothing.level[t] - fit->smoothing.level[t - 1];
    return level_beside(host, fit, t, 1, end) - level_beside(host, fit, t - 1, -1, end);
}

/*
 * Returns the cleaned values over `unit`, and then the readings. Both are moved by the shifts after
 * them, so that an old step passes for neither a trend nor an error that could recur.
 */
static double *levelled_values(Host *host, const EsocFit *fit, int count, double unit)
{
    double *values = HOST_NEW(host, double, 2 * count);
    double later_shifts = 0;

    for (int t = count - 1; t >= 0; t--) {
        double value = esoc_point(fit, t).cleaned / unit + later_shifts;

        values[t] = isnan(value) ? 0 : clamp(value, -LARGEST_VALUE, LARGEST_VALUE);
        values[count + t] = fit->series.values[t] / unit + later_shifts;
        if (t > 0 && fit->solved_kinds[t] == ROW_SHIFT)
            later_shifts += height_of_shift(host, fit, t, count) * (fit->problem.scale / unit);
        host_work(host, 4);
    }
    return values;
}

/* A smoothing comes with a threshold of its own, and both are the level's business. */
static EsocFit fit_for_outliers(Host *host, const Series *series, const EsocOptions *given)
{
    EsocOptions options = *given;

    if (esoc_has_smoothing(given)) {
        options.beta = options.mu1 = options.mu_slope = options.threshold = options.lambda = NAN;
        options.row_lambda = NULL;
    }
    /* The rules weigh a mild stretch themselves, and it is often the start of what comes next. */
    options.stretches = SWITCH_OFF;
    options.direction = DIRECTION_BOTH;
    options.min_change = options.min_ratio = 0;
    return esoc_fit_series(host, series, &options);
}

static double error_in_test(const Blend *blend, const double *readings, int n_known, double unit)
{
    const BackTest *test = &blend->test;
    double total = 0;

    for (int k = 0; k < test->n_origins * test->n_steps; k++) {
        int t = test->origins[k / test->n_steps] + test->steps[k % test->n_steps] - 1;

        if (t < n_known && isfinite(readings[t]))
            total += unit * fabs(blend->tested[k] - readings[t]);
    }
    return total;
}

BlendedForecast forecast_by_blend(Host *host, const Series *series, const EsocOptions *options,
                                  int horizon)
{
    BlendedForecast result = {.forecasts = HOST_NEW(host, Forecast, horizon)};
    int end = series->n - horizon;
    int first = 0;

    /* Missing rows at the end are forecast too, and those at the start are left out. */
    for (; end > 0 && !isfinite(series->values[end - 1]); end--)
        host_step(host, end);
    for (first = greater_int(end - MOST_ROWS_READ, 0);
         first < end && !isfinite(series->values[first]);)
        first++;
    for (int k = 0; k < horizon; k++)
        result.forecasts[k] = (Forecast){NAN, NAN, NAN};
    if (first == end)
        return result;

    Series tail = {series->n - first, series->values + first,
                   series->times ? series->times + first : NULL};
    EsocFit fit = fit_for_outliers(host, &tail, options);
    double unit = fit.problem.unit;
    BlendInput input = {
        .n_known = end - first,
        .horizon = series->n - end,
        .values = levelled_values(host, &fit, end - first, unit),
        .variance = fit.problem.variance.rows,
        .may_drift = options->trend != SWITCH_OFF,
        .may_slope = options->slope == SWITCH_ON ||
                     (options->slope != SWITCH_OFF && options->trend != SWITCH_OFF),
    };

    add_seasons(host, &tail, options, &fit, &input);

    Blend blend = blend_forecast(host, &input);

    for (int k = 0, step = input.horizon - horizon; k < horizon; k++, step++) {
        result.forecasts[k] =
            (Forecast){unit * blend.values[step], unit * (blend.values[step] - blend.reaches[step]),
                       unit * (blend.values[step] + blend.reaches[step])};
        host_step(host, k);
    }
    result.error = error_in_test(&blend, input.values + input.n_known, input.n_known, unit);
    result.test = blend.test;
    for (int k = 0; k < result.test.n_origins; k++)
        result.test.origins[k] += first;
    esoc_fit_free(host, &fit);
    return result;
}
