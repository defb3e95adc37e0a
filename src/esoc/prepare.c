#include "esoc/prepare.h"

#include "core/order.h"
#include "esoc/baseline.h"
#include "esoc/measure.h"
#include "esoc/moves.h"

#define CENTRE_SAMPLE 63
/* Patterns below this share of a series' range are those of its arithmetic. */
#define DATA_PRECISION 1e-12

/* A typical value, or its size; NaN if there is none. It need not be exact. */
static double typical(Host *host, const double *values, int n, bool size_only)
{
    double sample[CENTRE_SAMPLE];
    int count = 0;

    for (int t = 0; t < n && count < CENTRE_SAMPLE; t++) {
        host_work(host, 1);
        if (isfinite(values[t])) {
            sample[count++] = size_only ? fabs(values[t]) : values[t];
            t += n / CENTRE_SAMPLE;
        }
    }
    return count ? select_median(host, sample, count) : NAN;
}

static void load_rows(Host *host, Prepared *prepared, const double *values, int first, int end)
{
    double centre = HEADROOM * prepared->centre;

    for (int t = first; t < end; t++) {
        double y = HEADROOM * values[t] - centre - (prepared->baseline ? prepared->baseline[t] : 0);

        prepared->y[t] = isfinite(y) ? y : NAN;
        host_step(host, t);
    }
}

static bool wants_baseline(const EsocOptions *options)
{
    return options->seasons.automatic || options->seasons.count > 0 || options->trend != SWITCH_OFF;
}

static void take_out_baseline(Prepared *prepared, Decomposition *parts, const double *values,
                              int n_known)
{
    Host *host = parts->host;

    parts->resolution = greater(ROUNDING * HEADROOM * fabs(prepared->centre) +
                                    DATA_PRECISION * typical(host, prepared->y, n_known, true),
                                1e-300);
    for (int t = n_known; t < prepared->timeline.n; t++)
        prepared->y[t] = NAN;

    bool used = esoc_take_out_baseline(parts, &prepared->options);
    bool changed = parts->baseline != NULL;

    if (!used) {
        host_free(host, parts->baseline);
        parts->baseline = NULL;
    }
    prepared->baseline = parts->baseline;
    load_rows(host, prepared, values, changed ? 0 : n_known, prepared->timeline.n);
}

/* By a power of two, which rounds nothing, so that resolved options give the same fit again. */
static void scale_rows(Host *host, Prepared *prepared)
{
    prepared->scale = ldexp(1, ilogb(clamp(prepared->noise, 1e-290, 1e300)));

    double factor = 1 / (HEADROOM * prepared->scale);

    for (int t = 0; t < prepared->timeline.n; t++) {
        double y = prepared->y[t] * factor;

        prepared->y[t] = fabs(y) <= ESOC_MAX_READING ? y : NAN;
        if (prepared->baseline)
            prepared->baseline[t] *= factor;
        host_step(host, t);
    }
}

static bool has_gaps(Host *host, const Timeline *timeline)
{
    for (int t = 1; timeline->times && t < timeline->n; t++) {
        if (timeline_is_gap(timeline, t))
            return true;
        host_step(host, t);
    }
    return false;
}

void esoc_check_options(Host *host, const Series *series, const EsocOptions *options)
{
    if (options->row_lambda && options->n_row_lambda != series->n)
        host_fail(host, STATUS_INVALID_INPUT, "option \"lambda\" must have one element per row",
                  NULL, "It has %d elements and the series has %d rows.", options->n_row_lambda,
                  series->n);
    for (int k = 0; k < options->seasons.count; k++)
        if (options->seasons.list[k].by_time && !series->times)
            host_fail(host, STATUS_INVALID_INPUT, "option \"season\" needs timestamps",
                      "Pass the time before the value, or give the season as a number of rows.",
                      "The season is an interval, and the series has no times.");
}

Prepared esoc_prepare(Host *host, const Series *series, const EsocOptions *given, int n_known,
                      double *spare)
{
    int n = series_timed_rows(series);

    esoc_check_options(host, series, given);

    Prepared prepared = {
        .timeline = timeline_create(host, series->times, n),
        .options = esoc_with_defaults(given),
        .centre = typical(host, series->values, n, false),
        .y = HOST_NEW(host, double, n),
    };
    Decomposition parts = {
        .host = host,
        .timeline = &prepared.timeline,
        .clock = prepared.timeline.times ? spare : NULL,
        .rest = prepared.y,
        .scatter = spare + n,
        .phases = (int32_t *)(spare + 2 * n),
    };

    if (parts.clock)
        timeline_local_clock(host, &prepared.timeline, &prepared.options.zone, spare);
    load_rows(host, &prepared, series->values, 0, n);
    if (wants_baseline(&prepared.options))
        take_out_baseline(&prepared, &parts, series->values, n_known);

    Measured measured = esoc_measure(&parts, series->values, prepared.centre, &prepared.options);

    prepared.noise = measured.noise;
    prepared.variance = measured.variance;
    scale_rows(host, &prepared);
    if (prepared.options.gaps == SWITCH_ON && has_gaps(host, &prepared.timeline))
        prepared.looseness = HOST_NEW(host, float, n);
    prepared.options.gaps = prepared.looseness ? SWITCH_ON : SWITCH_OFF;
    prepared.options.local_noise = prepared.variance ? SWITCH_ON : SWITCH_OFF;
    return prepared;
}

void esoc_prepared_free(Host *host, Prepared *prepared)
{
    host_free(host, prepared->y);
    host_free(host, prepared->baseline);
    host_free(host, prepared->variance);
    host_free(host, prepared->looseness);
}
