/* What a caller may choose. A number left NaN and a switch left on auto are chosen for them. */
#ifndef MIQPTW_ESOC_OPTIONS_H
#define MIQPTW_ESOC_OPTIONS_H

#include <math.h>
#include <stdbool.h>

#include "esoc/timeline.h"

#define MAX_SEASONS 8
/* A century, in microseconds. */
#define LONGEST_SEASON (36525 * DAY_MICROSECONDS)

typedef enum Switch {
    SWITCH_AUTO,
    SWITCH_OFF,
    SWITCH_ON,
    SWITCH_FROM_DATA, /* for the trend, until it has been looked for */
} Switch;

typedef struct Season {
    double length; /* in microseconds if by_time, and otherwise in rows */
    bool by_time;
} Season;

typedef struct Seasons {
    bool chosen; /* by the caller, be it only as "auto" */
    bool automatic;
    int count;
    Season list[MAX_SEASONS];
} Seasons;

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

/* Settles beta and mu1 for a level that wanders as esoc_wander() says. */
void esoc_choose_smoothing(EsocOptions *options, double wander);

static inline double given_or(double given, double otherwise)
{
    return isnan(given) ? otherwise : given;
}

#endif
