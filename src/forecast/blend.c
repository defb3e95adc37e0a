#include "forecast/blend.h"

#include <math.h>
#include <string.h>

#include "core/numbers.h"
#include "forecast/intervals.h"
#include "forecast/trends.h"

#define MOST_METHODS 48
#define PERIODS_READ 10
#define FEWEST_ROWS_READ 120
#define SPAN_WITHOUT_SEASON 6
#define FEWEST_BINS_SMOOTHED 96
#define FEWEST_ORIGINS 12
/* A rule's weight is its error to the minus this power. */
#define SHARPNESS 8

/* A way to take out seasons: none, one, or one and then a longer one. */
typedef struct Method {
    int n_seasons;
    const Phases *seasons[2];
    IndexStyle style;
} Method;

/* What a method makes of the rows before an origin. */
typedef struct Outlook {
    double *indexes[2];
    double *values;
    double *scratch;
    Trend trends[TREND_RULES];
    int span;
} Outlook;

static void add_methods(const BlendInput *input, Method method, Method *methods, int *count)
{
    static const double memories[] = {0, 0.5, 0.8, 1};

    for (int scaled = 0; scaled < 2; scaled++)
        for (int k = 0; k < LENGTH_OF(memories); k++) {
            bool is_fine = method.seasons[0]->n_bins >= FEWEST_BINS_SMOOTHED;

            method.style = (IndexStyle){memories[k], scaled, is_fine && k == 2};
            if (input->multiplicative != (scaled ? SWITCH_OFF : SWITCH_ON) &&
                *count < MOST_METHODS && (method.n_seasons == 1 || k % 2))
                methods[(*count)++] = method;
        }
}

static int list_methods(const BlendInput *input, Method *methods)
{
    int count = 0;

    if (!input->needs_seasons || input->n_seasons == 0)
        methods[count++] = (Method){0};
    for (int k = input->n_seasons - 1; k >= 0; k--) {
        add_methods(input, (Method){1, .seasons = {&input->seasons[k]}}, methods, &count);
        if (k > 0)
            add_methods(input, (Method){2, .seasons = {&input->seasons[k - 1], &input->seasons[k]}},
                        methods, &count);
    }
    return count;
}

static void look_from(Host *host, const BlendInput *input, const Method *method, int origin,
                      Outlook *outlook)
{
    int longest = method->n_seasons ? method->seasons[method->n_seasons - 1]->period : 0;
    int first = (int)greater(origin - greater((double)PERIODS_READ * longest, FEWEST_ROWS_READ), 0);

    memcpy(outlook->values + first, input->values + first, (origin - first) * sizeof(double));
    for (int k = 0; k < lesser_int(method->n_seasons, LENGTH_OF(method->seasons)); k++) {
        IndexStyle style = method->style;

        /* The longer season has fewer periods to spare. */
        style.memory = k > 0 ? 1 : style.memory;
        indexes_remove(host, method->seasons[k], style, first, origin, outlook->values,
                       outlook->indexes[k], outlook->scratch);
    }
    outlook->span = method->n_seasons ? method->seasons[0]->period : SPAN_WITHOUT_SEASON;
    trends_of(host, outlook->values + first, origin - first, outlook->span, outlook->trends);
}

/* A forecast for row t is factor * trend + term. */
typedef struct Seasonal {
    double factor;
    double term;
} Seasonal;

static Seasonal seasonal_at(const Method *method, const Outlook *outlook, int t)
{
    Seasonal seasonal = {1, 0};

    for (int k = 0; k < method->n_seasons; k++) {
        double index = outlook->indexes[k][method->seasons[k]->bins[t]];

        seasonal.factor *= method->style.multiplicative ? index : 1;
        seasonal.term += method->style.multiplicative ? 0 : index;
    }
    return seasonal;
}

static inline double forecast_by(Trend trend, int step, double damped, Seasonal seasonal)
{
    return seasonal.factor * (trend.level + step * trend.drift + damped * trend.slope) +
           seasonal.term;
}

static BackTest plan_test(const BlendInput *input)
{
    int n = input->n_known;
    int farthest = greater_int(lesser_int(input->horizon, n / 3), 1);
    int period = input->n_seasons ? input->seasons[0].period : 0;
    /* Origins should meet every part of a season, and their forecasts not overlap much. */
    int stride = greater_int(farthest / 2, period / MOST_ORIGINS) | 1;
    int wanted = (int)clamp(200.0 / farthest, FEWEST_ORIGINS, MOST_ORIGINS);
    BackTest test = {.n_steps = lesser_int(farthest, MOST_STEPS_TESTED)};

    for (int origin = n - stride; test.n_origins < wanted && origin >= (n + 1) / 2;
         origin -= stride)
        test.origins[test.n_origins++] = origin;
    for (int k = 0; k < test.n_steps; k++)
        test.steps[k] = k ? 1 + (int)((int64_t)k * (farthest - 1) / (test.n_steps - 1)) : 1;
    return test;
}

/* Fills forecasts[n_origins][n_steps][TREND_RULES], and adds to errors[TREND_RULES]. */
static void run_test(Host *host, const BlendInput *input, const Method *method,
                     const BackTest *test, Outlook *outlook, double *forecasts, double *errors)
{
    double damped[MOST_STEPS_TESTED];

    for (int o = 0; o < test->n_origins; o++) {
        look_from(host, input, method, test->origins[o], outlook);
        for (int s = 0; o == 0 && s < test->n_steps; s++)
            damped[s] = damped_steps(test->steps[s], outlook->span);
        for (int s = 0; s < test->n_steps; s++, forecasts += TREND_RULES) {
            int t = test->origins[o] + test->steps[s] - 1;
            Seasonal seasonal = seasonal_at(method, outlook, t);

            for (int rule = 0; rule < TREND_RULES; rule++)
                forecasts[rule] =
                    forecast_by(outlook->trends[rule], test->steps[s], damped[s], seasonal);
            for (int rule = 0; t < input->n_known && rule < TREND_RULES; rule++)
                errors[rule] += fabs(forecasts[rule] - input->values[t]);
        }
    }
}

/* Turns errors[count] into weights that sum to 1. */
static void weigh(const BlendInput *input, double *errors, int count)
{
    double least = INFINITY;
    double total = 0;

    for (int k = 0; k < count; k++) {
        TrendKind kind = k % TREND_KINDS;
        bool allowed = kind == TREND_NONE ||
                       (kind == TREND_DAMPED_SLOPE ? input->may_slope : input->may_drift);

        errors[k] = allowed && errors[k] < INFINITY ? errors[k] + 1e-13 : INFINITY;
        least = lesser(errors[k], least);
    }
    for (int k = 0; k < count; k++) {
        errors[k] = least < INFINITY ? pow(least / errors[k], SHARPNESS) : k == 0;
        total += errors[k];
    }
    for (int k = 0; k < count; k++)
        errors[k] /= total;
}

static void add_method(Host *host, const BlendInput *input, const Method *method,
                       const double *weights, Outlook *outlook, double *values)
{
    Trend trend = {0};
    double share = 0;

    look_from(host, input, method, input->n_known, outlook);
    for (int rule = 0; rule < TREND_RULES; rule++) {
        trend.level += weights[rule] * outlook->trends[rule].level;
        trend.drift += weights[rule] * outlook->trends[rule].drift;
        trend.slope += weights[rule] * outlook->trends[rule].slope;
        share += weights[rule];
    }
    for (int step = 1; share > 0 && step <= input->horizon; step++) {
        Seasonal seasonal = seasonal_at(method, outlook, input->n_known + step - 1);

        seasonal.term *= share;
        values[step - 1] += forecast_by(trend, step, damped_steps(step, outlook->span), seasonal);
        host_work(host, 4);
    }
}

Blend blend_forecast(Host *host, const BlendInput *input)
{
    Method methods[MOST_METHODS];
    int n_methods = list_methods(input, methods);
    Blend blend = {.values = HOST_NEW_ZEROED(host, double, input->horizon),
                   .test = plan_test(input)};
    size_t n_tests = (size_t)blend.test.n_origins * blend.test.n_steps;
    double *forecasts = HOST_NEW(host, double, (n_methods * n_tests * TREND_RULES));
    double *weights = HOST_NEW_ZEROED(host, double, (n_methods * TREND_RULES));
    int most_bins = 0;

    for (int k = 0; k < input->n_seasons; k++)
        most_bins = greater_int(most_bins, input->seasons[k].n_bins);

    double *memory = HOST_NEW(host, double, (size_t)4 * most_bins + (size_t)2 * input->n_known);
    Outlook outlook = {{memory, memory + most_bins},
                       .values = memory + (size_t)2 * most_bins,
                       memory + (size_t)2 * most_bins + input->n_known};

    for (int m = 0; m < n_methods; m++)
        run_test(host, input, &methods[m], &blend.test, &outlook,
                 forecasts + m * n_tests * TREND_RULES, weights + m * TREND_RULES);
    weigh(input, weights, n_methods * TREND_RULES);
    blend.tested = HOST_NEW_ZEROED(host, double, n_tests);
    for (int m = 0; m < n_methods; m++) {
        add_method(host, input, &methods[m], weights + m * TREND_RULES, &outlook, blend.values);
        for (size_t k = 0; k < n_tests; k++)
            for (int rule = 0; rule < TREND_RULES; rule++)
                blend.tested[k] += weights[m * TREND_RULES + rule] *
                                   forecasts[(m * n_tests + k) * TREND_RULES + rule];
    }
    blend.reaches = intervals_of(host, input, &blend.test, blend.tested);
    host_free(host, memory);
    host_free(host, weights);
    host_free(host, forecasts);
    return blend;
}
