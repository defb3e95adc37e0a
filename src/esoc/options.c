#include "esoc/options.h"

#define DEFAULT_THRESHOLD 7
#define DEFAULT_BETA 0.1
#define DEFAULT_MU1 5
#define PAPER_MU1 1.2
#define PAPER_MU2 0.001

EsocOptions esoc_no_options(void)
{
    return (EsocOptions){
        .threshold = NAN,
        .beta = NAN,
        .mu1 = NAN,
        .mu2 = NAN,
        .noise = NAN,
        .lambda = NAN,
        .shift_penalty = NAN,
    };
}

EsocOptions esoc_with_defaults(const EsocOptions *given)
{
    EsocOptions options = *given;
    bool printed = esoc_is_printed_model(given);

    options.threshold = given_or(given->threshold, DEFAULT_THRESHOLD);
    options.beta = given_or(given->beta, DEFAULT_BETA);
    options.mu1 = given_or(given->mu1, printed ? PAPER_MU1 : DEFAULT_MU1);
    options.mu2 = given_or(given->mu2, printed ? PAPER_MU2 : 0);
    if (given->shifts == SWITCH_AUTO)
        options.shifts = printed && isnan(given->shift_penalty) ? SWITCH_OFF : SWITCH_ON;
    return options;
}
