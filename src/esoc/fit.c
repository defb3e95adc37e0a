#include "esoc/fit.h"

#include "esoc/dp.h"

/* Whether the caller wants to hear of a change of this size, in the model's units. */
static bool is_wanted(const EsocFit *fit, double change)
{
    Direction direction = fit->options.direction;

    return !(direction == DIRECTION_UP && change <= 0) &&
           !(direction == DIRECTION_DOWN && change >= 0) &&
           !(fabs(change) * fit->prepared.scale < fit->options.min_change);
}

/* Leaves ROW_OUTLIER and ROW_SHIFT on the rows that are reported as such, and counts them. */
static void choose_reports(Host *host, EsocFit *fit)
{
    const Prepared *prepared = &fit->prepared;
    const double *level = fit->smoothing.level;

    for (int t = 0; t < fit->n_fitted; t++) {
        double value = fit->series.values[t];

        host_step(host, t);
        if (fit->kinds[t] == ROW_KEPT || isnan(value))
            continue;

        /* A reading too large for the model was missing for the fit, and is an outlier. */
        RowKind kind = fit->kinds[t] == ROW_SHIFT ? ROW_SHIFT : ROW_OUTLIER;
        double y =
            scaled_reading(prepared, value) - (prepared->baseline ? prepared->baseline[t] : 0);
        double change = kind == ROW_SHIFT ? level[t] - level[greater_int(t - 1, 0)]
                                          : y - fit->smoothing.expected[t];

        fit->kinds[t] = is_wanted(fit, change) ? kind : ROW_KEPT;
        fit->n_outliers += fit->kinds[t] == ROW_OUTLIER;
        fit->n_shifts += fit->kinds[t] == ROW_SHIFT;
    }
}

EsocFit esoc_fit_series(Host *host, const Series *series, const EsocOptions *options)
{
    int n = series_timed_rows(series);
    EsocFit fit = {.series = *series, .n_fitted = n};
    /* Memory that is fresh from the system costs more than the estimates do, so they borrow it. */
    double *memory = HOST_NEW(host, double, (SPARE_PER_ROW * n));

    fit.prepared = esoc_prepare(host, series, options, n, memory);
    fit.smoothing = (Smoothing){memory, memory + n, memory + 2 * n, fit.prepared.y};
    fit.options = fit.prepared.options;
    if (n == 0)
        return fit;

    EsocModel model = esoc_model_of(host, &fit.prepared, &fit.options);

    fit.kinds = HOST_NEW(host, uint8_t, n);
    esoc_choose_kinds(host, &model, fit.kinds, NULL);
    fit.objective = esoc_smooth(host, &model, fit.kinds, fit.smoothing) * fit.prepared.scale *
                    fit.prepared.scale;
    host_free(host, (void *)model.row_lambda);
    choose_reports(host, &fit);
    return fit;
}

void esoc_fit_free(Host *host, EsocFit *fit)
{
    esoc_prepared_free(host, &fit->prepared);
    host_free(host, fit->kinds);
    host_free(host, fit->smoothing.level);
}

EsocPoint esoc_point(const EsocFit *fit, int t)
{
    if (t >= fit->n_fitted)
        return (EsocPoint){false, false, false, NAN, NAN, NAN, NAN, NAN};

    const Prepared *prepared = &fit->prepared;
    const EsocOptions *options = &fit->options;
    double value = fit->series.values[t];
    RowKind kind = fit->kinds[t];
    double baseline = prepared->baseline ? prepared->baseline[t] : 0;
    double expected = fit->smoothing.expected[t] + baseline;
    double reach = fit->smoothing.reach[t];
    double shown =
        options->min_change > 0 ? greater(reach, options->min_change / prepared->scale) : reach;
    double distance = isinf(value) ? value : scaled_reading(prepared, value) - expected;

    return (EsocPoint){
        .judged = !isnan(value),
        .is_outlier = kind == ROW_OUTLIER,
        .is_shift = kind == ROW_SHIFT,
        .smoothed = unscaled_reading(prepared, fit->smoothing.level[t] + baseline),
        .cleaned = kind == ROW_KEPT || kind == ROW_SHIFT
                       ? value
                       : unscaled_reading(prepared, fit->smoothing.cleaned[t] + baseline),
        .score =
            distance == 0 || isinf(distance) ? distance : distance / reach * options->threshold,
        .lower_bound = options->direction == DIRECTION_UP
                           ? -INFINITY
                           : unscaled_reading(prepared, expected - shown),
        .upper_bound = options->direction == DIRECTION_DOWN
                           ? INFINITY
                           : unscaled_reading(prepared, expected + shown),
    };
}
