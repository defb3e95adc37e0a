#include "series/options.h"

#define PRINTED_MODEL_BETA 0.1
#define PAPER_MU1 1.2
#define PAPER_MU2 0.001

EsocOptions esoc_no_options(void)
{
    return (EsocOptions){
        .threshold = NAN,
        .beta = NAN,
        .mu1 = NAN,
        .mu2 = NAN,
        .mu_slope = NAN,
        .noise = NAN,
        .lambda = NAN,
        .shift_penalty = NAN,
        .min_change = NAN,
        .min_ratio = NAN,
        .alert_severity = NAN,
        .alert_after = NAN,
        .revise = NAN,
        .horizon = NAN,
    };
}

static Switch unless_auto(Switch given, bool otherwise)
{
    return given != SWITCH_AUTO ? given : switch_of(otherwise);
}

/* The slope's trial says nothing about a smoothing that the caller has chosen. */
static Switch slope_setting(const EsocOptions *given)
{
    if (given->slope == SWITCH_ON || given->slope == SWITCH_OFF)
        return given->slope;
    if (!isnan(given->mu_slope))
        return SWITCH_ON;
    return esoc_has_smoothing(given) || given->mu2 > 0 ? SWITCH_OFF : SWITCH_FROM_DATA;
}

EsocOptions esoc_with_defaults(const EsocOptions *given)
{
    EsocOptions options = *given;
    bool printed = esoc_is_printed_model(given);

    options.threshold = given_or(given->threshold, DEFAULT_THRESHOLD);
    options.beta = given_or(given->beta, printed ? PRINTED_MODEL_BETA : 0);
    options.mu1 = given_or(given->mu1, printed ? PAPER_MU1 : NAN);
    options.slope = slope_setting(given);
    options.mu2 = given_or(given->mu2, printed && options.slope == SWITCH_OFF ? PAPER_MU2 : 0);
    options.shifts = unless_auto(given->shifts, !printed || !isnan(given->shift_penalty));
    options.stretches = unless_auto(given->stretches, !printed);
    options.gaps = unless_auto(given->gaps, !printed);
    options.local_noise = unless_auto(given->local_noise, !printed && isnan(given->noise));
    if (given->trend == SWITCH_AUTO)
        options.trend = printed ? SWITCH_OFF : SWITCH_FROM_DATA;
    /* Whoever says what the noise is, or that it is even, has settled how it scales. */
    if (given->multiplicative == SWITCH_AUTO)
        options.multiplicative = printed || !isnan(given->noise) || given->local_noise == SWITCH_OFF
                                     ? SWITCH_OFF
                                     : SWITCH_FROM_DATA;
    if (!given->seasons.chosen)
        options.seasons = (Seasons){.chosen = true, .automatic = !printed};
    return options;
}
