#include "estimate/estimates.h"

#include "estimate/seasons/drift.h"

/* Patterns below this share of a series' size are those of its arithmetic. */
#define DATA_PRECISION 1e-13

static Estimates estimate_once(Host *host, const Readings *readings, const Choices *asked)
{
    const Timeline *timeline = &readings->timeline;
    bool has_structure =
        asked->seasons.automatic || asked->seasons.count > 0 || asked->multiplicative != SWITCH_OFF;
    Drift drift = {0, false};
    Structure structure = {.used.chosen = true, .scaling = NO_SCALING};

    /* Whatever the option says: seasons are then found alike, and resolved options fit alike. */
    if (has_structure || asked->trend != SWITCH_OFF)
        drift = drift_of(host, timeline, readings->y, ROUNDING);
    if (has_structure)
        structure = structure_of(host, readings, &asked->seasons, asked->multiplicative,
                                 drift.steady ? drift.slope : 0);

    SeasonAhead patterns[MAX_SEASONS] = {0};
    double *seasons =
        baseline_of(host, readings, &structure.plan, asked->looks_ahead ? patterns : NULL);
    double *rest = seasons ? baseline_subtract(host, timeline, readings->y, seasons, 0) : NULL;

    if (rest)
        drift = drift_of(host, timeline, rest, ROUNDING);

    bool has_trend =
        asked->trend == SWITCH_ON || (asked->trend == SWITCH_FROM_DATA && drift.steady);
    double slope = has_trend ? drift.slope : 0;
    double *baseline =
        has_trend ? baseline_subtract(host, timeline, seasons, NULL, -slope) : seasons;

    if (has_trend) {
        host_free(host, rest);
        rest = baseline_subtract(host, timeline, readings->y, baseline, 0);
    }

    double resolution = rest ? DATA_PRECISION + ROUNDING * fabs(slope) *
                                                    timeline_distance(timeline, 0, timeline->n - 1)
                             : 0;
    Moves moves = {readings, rest ? rest : readings->y, NULL, resolution};
    Parts parts = {moves, seasons, levels_of(host, readings, moves.rest, slope)};
    Variance variance = variance_of(host, &parts, &structure.used, structure.scaling,
                                    (NoiseChoices){asked->local_noise, asked->slope});

    levels_free(host, &parts.levels);
    host_free(host, rest);
    if (has_trend)
        host_free(host, seasons);

    Estimates estimates = {
        {structure.used, switch_of(has_trend), switch_of(structure.scaling.exponent > 0),
         switch_of(variance.slope_wander > 0), variance.is_local, asked->looks_ahead},
        structure.plan,
        slope,
        baseline,
        .variance = variance};

    /* A season may be chosen for its weekends or its jitter alone, and have no pattern. */
    for (int k = 0, next = 0; asked->looks_ahead && k < structure.used.count; k++) {
        Season season = structure.used.list[k];

        if (next < structure.plan.count &&
            structure.plan.patterns[next].season.length == season.length)
            estimates.ahead[k] = patterns[next++];
        estimates.ahead[k].cycle = cycle_of(readings, season);
    }
    return estimates;
}

Estimates estimates_of(Host *host, const Readings *readings, const Choices *asked)
{
    Estimates estimates = estimate_once(host, readings, asked);

    if (!asked->seasons.automatic || !estimates.variance.daily_jitter)
        return estimates;

    /* A job whose start varies is in no day's median, and yet the day foresees it. */
    Choices with_day = *asked;

    with_day.seasons = estimates.choices.seasons;
    with_day.seasons.list[with_day.seasons.count++] = (Season){DAY_MICROSECONDS, true, 0};
    host_free(host, estimates.baseline);
    variance_free(host, &estimates.variance);
    return estimate_once(host, readings, &with_day);
}
