#include "esoc/fit.h"

#include <float.h>

#include "core/order.h"
#include "esoc/dp.h"
#include "esoc/noise.h"

/* A shift costs this many outliers, so a step counts once it has lasted three rows. */
#define SHIFT_PENALTY_IN_LAMBDAS 2.5
/* Dearer than keeping any series of readings below ESOC_MAX_READING. */
#define PROHIBITIVE_COST 1e140
#define CENTRE_SAMPLE 63

/* A typical reading, or NaN if there is none. Any will do, as it only saves digits. */
static double centre_of(Host *host, const double *values, int n)
{
    double sample[CENTRE_SAMPLE];
    int count = 0;

    for (int t = 0; t < n && count < CENTRE_SAMPLE; t++)
        if (isfinite(values[t])) {
            sample[count++] = values[t];
            t += n / CENTRE_SAMPLE;
        }
    return count ? select_median(host, sample, count) : NAN;
}

/* A power of two, so that scaling rounds nothing and resolved options give the same fit again. */
static double scale_near(double size)
{
    return ldexp(1, ilogb(clamp(size, 1e-300, 1e300)));
}

static double scaled_reading(const EsocFit *fit, double value)
{
    double y = (value / 2 - fit->centre / 2) * (2 / fit->scale);

    return fabs(y) <= ESOC_MAX_READING ? y : NAN;
}

static double scaled_cost(const EsocFit *fit, double cost)
{
    return lesser(cost / fit->scale / fit->scale, PROHIBITIVE_COST);
}

/* NaN where the square of the data's unit is beyond double precision. */
static double unscaled_cost(const EsocFit *fit, double cost)
{
    double unscaled = cost * fit->scale * fit->scale;

    return isnormal(unscaled) ? unscaled : NAN;
}

/* Sets the model's lambda and shift penalty, and completes the fit's options to match. */
static void set_penalties(Host *host, EsocFit *fit, EsocModel *model, double noise)
{
    EsocOptions *options = &fit->options;
    double per_variance = square(options->threshold) * model_error_weight(model);

    if (options->row_lambda) {
        double *row_lambda = HOST_NEW(host, double, model->n);

        for (int t = 0; t < model->n; t++) {
            row_lambda[t] = scaled_cost(fit, options->row_lambda[t]);
            model->lambda += row_lambda[t] / model->n;
            host_step(host, t);
        }
        model->row_lambda = row_lambda;
    } else if (!isnan(options->lambda)) {
        model->lambda = scaled_cost(fit, options->lambda);
    } else {
        model->lambda = lesser(per_variance * square(given_or(options->noise, noise) / fit->scale),
                               PROHIBITIVE_COST);
        options->noise = given_or(options->noise, noise);
        options->lambda = unscaled_cost(fit, model->lambda);
    }
    options->noise = given_or(options->noise, sqrt(model->lambda / per_variance) * fit->scale);

    if (options->shifts == SWITCH_OFF) {
        model->shift_penalty = INFINITY;
        options->shift_penalty = NAN;
    } else if (isnan(options->shift_penalty)) {
        model->shift_penalty = SHIFT_PENALTY_IN_LAMBDAS * model->lambda;
        options->shift_penalty = unscaled_cost(fit, model->shift_penalty);
    } else {
        model->shift_penalty = scaled_cost(fit, options->shift_penalty);
    }
}

static bool is_unbounded_outlier(const EsocFit *fit, int t)
{
    return fit->kinds[t] == ROW_MISSING && !isnan(fit->series.values[t]);
}

EsocFit esoc_fit_series(Host *host, const Series *series, const EsocOptions *options)
{
    int n = series_timed_rows(series);
    EsocFit fit = {.series = *series, .options = esoc_with_defaults(options), .n_fitted = n};

    if (options->row_lambda && options->n_row_lambda != series->n)
        host_fail(host, STATUS_INVALID_INPUT, "option \"lambda\" must have one element per row",
                  NULL, "It has %d elements and the series has %d rows.", options->n_row_lambda,
                  series->n);
    if (n == 0)
        return fit;

    double *y = HOST_NEW(host, double, n);
    double noise = esoc_noise(host, series->values, n, y);

    fit.centre = centre_of(host, series->values, n);
    /* A constant series gets the noise of rounding, which flags nothing. */
    if (noise == 0)
        noise = greater(64 * DBL_EPSILON * fabs(given_or(fit.centre, 0)), 1e-150);
    fit.scale = scale_near(noise);
    for (int t = 0; t < n; t++) {
        y[t] = scaled_reading(&fit, series->values[t]);
        host_step(host, t);
    }

    EsocModel model = {
        .n = n, .y = y, .beta = fit.options.beta, .mu1 = fit.options.mu1, .mu2 = fit.options.mu2};

    set_penalties(host, &fit, &model, noise);
    fit.kinds = HOST_NEW(host, uint8_t, n);
    esoc_choose_kinds(host, &model, fit.kinds);
    fit.smoothing = (Smoothing){HOST_NEW(host, double, n), HOST_NEW(host, double, n),
                                HOST_NEW(host, double, n), y};
    fit.objective = esoc_smooth(host, &model, fit.kinds, fit.smoothing) * fit.scale * fit.scale;
    for (int t = 0; t < n; t++) {
        fit.n_outliers += fit.kinds[t] == ROW_OUTLIER || is_unbounded_outlier(&fit, t);
        fit.n_shifts += fit.kinds[t] == ROW_SHIFT;
        host_step(host, t);
    }
    return fit;
}

EsocPoint esoc_point(const EsocFit *fit, int t)
{
    if (t >= fit->n_fitted)
        return (EsocPoint){false, false, false, NAN, NAN, NAN, NAN, NAN};

    double value = fit->series.values[t];
    RowKind kind = fit->kinds[t];
    double expected = fit->smoothing.expected[t];
    double reach = fit->smoothing.reach[t];
    EsocPoint point = {
        .judged = !isnan(value),
        .is_outlier = kind == ROW_OUTLIER || is_unbounded_outlier(fit, t),
        .is_shift = kind == ROW_SHIFT,
        .smoothed = fit->centre + fit->scale * fit->smoothing.level[t],
        .cleaned = kind == ROW_KEPT || kind == ROW_SHIFT
                       ? value
                       : fit->centre + fit->scale * fit->smoothing.cleaned[t],
        .lower_bound = fit->centre + fit->scale * (expected - reach),
        .upper_bound = fit->centre + fit->scale * (expected + reach),
    };

    if (kind == ROW_MISSING) {
        point.score = isnan(value) ? NAN : copysign(INFINITY, value);
    } else {
        double distance = scaled_reading(fit, value) - expected;

        point.score = distance == 0 ? 0 : fit->options.threshold * distance / reach;
    }
    return point;
}
