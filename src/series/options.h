/* What a caller may choose. A number left NaN and a switch left on auto are chosen for them. */
#ifndef MIQPTW_SERIES_OPTIONS_H
#define MIQPTW_SERIES_OPTIONS_H

#include <math.h>
#include <stdbool.h>

#include "estimate/estimates.h"
#include "estimate/time/skips.h"

/* The limit of the option "revise". */
#define MOST_OPEN_ROWS 1000000

typedef enum Direction {
    DIRECTION_UNCHOSEN,
    DIRECTION_BOTH,
    DIRECTION_UP,
    DIRECTION_DOWN,
} Direction;

typedef enum Criterion {
    CRITERION_UNCHOSEN,
    CRITERION_FORECAST,
    CRITERION_PAPER,
} Criterion;

typedef enum ForecastBy {
    FORECAST_BY_UNCHOSEN,
    FORECAST_BY_BLEND,
    FORECAST_BY_LEVEL,
} ForecastBy;

typedef struct EventKinds {
    bool chosen;
    unsigned kinds; /* a bit for each */
} EventKinds;

typedef struct EsocOptions {
    double threshold;
    double beta;
    double mu1;
    double mu2;
    double mu_slope;
    double noise;
    double lambda;
    const double *row_lambda; /* [n_row_lambda] in the order of the series, or NULL */
    int n_row_lambda;
    Switch shifts;
    double shift_penalty;
    Seasons seasons;
    Zone zone;
    Switch trend;
    Switch multiplicative; /* the option "scaling" */
    Switch slope;
    Switch gaps;
    Switch local_noise;
    Switch stretches;
    Direction direction;
    double min_change;
    double min_ratio;
    Skips skips; /* whose rows series_without() has made missing */
    double alert_severity;
    double alert_after; /* in microseconds */
    EventKinds events;
    double revise;
    double horizon;
    ForecastBy forecast_by;
    Criterion criterion;
} EsocOptions;

EsocOptions esoc_no_options(void);

/* Giving lambda selects the paper's model as printed. */
static inline bool esoc_is_printed_model(const EsocOptions *options)
{
    return options->row_lambda || !isnan(options->lambda);
}

/* Whether the caller has chosen how the level moves. */
static inline bool esoc_has_smoothing(const EsocOptions *options)
{
    return esoc_is_printed_model(options) || !isnan(options->beta) || !isnan(options->mu1) ||
           !isnan(options->mu_slope);
}

static inline bool esoc_forecasts_by_level(const EsocOptions *options)
{
    return options->forecast_by ? options->forecast_by == FORECAST_BY_LEVEL
                                : esoc_has_smoothing(options);
}

/* Settles every choice that does not depend on the data. */
EsocOptions esoc_with_defaults(const EsocOptions *given);

static inline double given_or(double given, double otherwise)
{
    return isnan(given) ? otherwise : given;
}

/* The least change that is reported where that value was expected. */
static inline double least_change(const EsocOptions *options, double expected)
{
    return fmax(given_or(options->min_change, 0), options->min_ratio * fabs(expected));
}

#endif
