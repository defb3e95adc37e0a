/*
 * Flags series under other values of the fitted constants, for scripts/bench refit.
 *
 * It reads the number of series, and for each its length and its rows (Unix time, value). Each
 * further line has a factor for every constant, and is answered by each series' flagged rows.
 */
#include <stdio.h>
#include <stdlib.h>

#define MOST_CONSTANTS 20
#define UNIX_TIME_OF_2000 946684800

static double *constants[MOST_CONSTANTS];
static double usual_values[MOST_CONSTANTS];
static int n_constants;

static void add_constant(double *constant)
{
    if (n_constants == MOST_CONSTANTS)
        abort();
    usual_values[n_constants] = *constant;
    constants[n_constants++] = constant;
}

#undef FITTED
#define FITTED(name, value)                                                                        \
    extern double(name);                                                                           \
    __attribute__((constructor)) static void add_##name(void)                                      \
    {                                                                                              \
        add_constant(&(name));                                                                     \
    }                                                                                              \
    double(name) = (value)

#include "estimate/fitted.h"
#include "series/fit.h"
#include "support/test_host.h"

static double next_number(void)
{
    char word[64];

    return scanf("%63s", word) == 1 ? strtod(word, NULL) : NAN;
}

static void print_flags(Host *host, void *series)
{
    EsocOptions options = esoc_no_options();
    EsocFit fit = esoc_fit_series(host, series, &options);

    for (int t = 0; t < fit.n_fitted; t++)
        if (fit.kinds[t] == ROW_OUTLIER || fit.kinds[t] == ROW_SHIFT)
            printf("%d ", t);
    puts("");
}

static bool read_factors(void)
{
    double factor = 1;

    for (int k = 0; k < MOST_CONSTANTS; k++) {
        factor = next_number();
        if (k < n_constants)
            *constants[k] = usual_values[k] * factor;
    }
    return !isnan(factor);
}

static void run(Host *host, void *unused)
{
    int count = (int)next_number();
    Series *all = HOST_NEW(host, Series, count);

    (void)unused;
    for (int k = 0; k < count; k++) {
        int n = (int)next_number();
        double *values = HOST_NEW(host, double, n);
        int64_t *times = HOST_NEW(host, int64_t, n);

        for (int t = 0; t < n; t++) {
            times[t] = ((int64_t)next_number() - UNIX_TIME_OF_2000) * 1000000;
            values[t] = next_number();
        }
        all[k] = (Series){n, values, times};
    }
    while (read_factors())
        for (int k = 0; k < count; k++)
            run_or_die(print_flags, &all[k]);
}

int main(void)
{
    run_or_die(run, NULL);
    return 0;
}
