/* What a caller may choose. A number left NaN and a switch left on auto are chosen for them. */
#ifndef MIQPTW_SERIES_OPTIONS_H
#define MIQPTW_SERIES_OPTIONS_H

#include <math.h>
#include <stdbool.h>

#include "estimate/estimates.h"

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

typedef struct EsocOptions {
    double threshold;
    double beta;
    double mu1;
    double mu2;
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
    Switch gaps;
    Switch local_noise;
    Direction direction;
    double min_change;
    double horizon;
    Criterion criterion;
} EsocOptions;

EsocOptions esoc_no_options(void);

/* Giving lambda selects the paper's model as printed. */
static inline bool esoc_is_printed_model(const EsocOptions *options)
{
    return options->row_lambda || !isnan(options->lambda);
}

/* Settles every choice that does not depend on the data. */
EsocOptions esoc_with_defaults(const EsocOptions *given);

static inline double given_or(double given, double otherwise)
{
    return isnan(given) ? otherwise : given;
}

#endif
