/* What a caller may choose. A number left NaN and a switch left on auto are chosen for them. */
#ifndef MIQPTW_ESOC_OPTIONS_H
#define MIQPTW_ESOC_OPTIONS_H

#include <math.h>
#include <stdbool.h>

typedef enum Switch {
    SWITCH_AUTO,
    SWITCH_OFF,
    SWITCH_ON,
} Switch;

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
