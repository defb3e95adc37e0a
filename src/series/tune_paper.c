#include "series/tune.h"

#include "series/fit.h"

static const double betas[] = {0.01, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.99};
/* For readings divided by the largest of them. */
static const double lambdas[] = {1e-5, 5e-5, 1e-4, 5e-4, 1e-3, 5e-3, 1e-2, 5e-2};

static double largest_reading(Host *host, const Series *series)
{
    double largest = 0;

    for (int t = 0; t < series->n; t++) {
        if (isfinite(series->values[t]))
            largest = greater(largest, fabs(series->values[t]));
        host_step(host, t);
    }
    return largest;
}

/* Not a forecast error: each level has seen the next reading, and outliers are left out. */
static Merit try_options(Host *host, const Series *series, const EsocOptions *options, double unit)
{
    EsocFit fit = esoc_fit_series(host, series, options);
    double squares = 0;
    double level = NAN;
    int n_errors = 0;
    int n_readings = 0;

    for (int t = 0; t < fit.n_fitted; t++) {
        EsocPoint point = esoc_point(&fit, t);
        double error = series->values[t] / unit - level / unit;

        if (isfinite(error) && !point.is_outlier) {
            squares += square(error);
            n_errors++;
        }
        n_readings += point.judged;
        level = point.smoothed;
        host_step(host, t);
    }
    esoc_fit_free(host, &fit);
    return merit_of(squares / greater_int(n_errors, 1), fit.n_outliers, n_readings);
}

EsocOptions esoc_tune_as_paper(Host *host, const Series *series, const EsocOptions *given)
{
    double unit = clamp(largest_reading(host, series), 1e-150, 1e150);
    int n_betas = isnan(given->beta) ? LENGTH_OF(betas) : 1;
    int n_lambdas = esoc_is_printed_model(given) ? 1 : LENGTH_OF(lambdas);
    EsocOptions best = *given;
    Merit best_merit = {INFINITY, INFINITY};

    for (int b = 0; b < n_betas; b++)
        for (int l = 0; l < n_lambdas; l++) {
            EsocOptions options = *given;

            options.beta = given_or(given->beta, betas[b]);
            if (!esoc_is_printed_model(given))
                options.lambda = lambdas[l] * square(unit);

            Merit merit = try_options(host, series, &options, unit);

            if (is_better(merit, best_merit)) {
                best = options;
                best_merit = merit;
            }
        }
    return best;
}
