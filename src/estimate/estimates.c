#include "estimate/estimates.h"

#include "estimate/seasons/drift.h"

/* Patterns below this share of a series' size are those of its arithmetic. */
#define DATA_PRECISION 1e-13

/* The readings taken apart. Each array is [n], or NULL if there is nothing to take out. */
typedef struct Decomposition {
    Structure structure;
    bool has_trend;
    double slope;
    double *seasons;
    double *rest; /* less the drift too */
    Ahead ahead;
} Decomposition;

static Decomposition take_out_profiles(Host *host, const Readings *readings, const Choices *asked)
{
    const Timeline *timeline = &readings->timeline;
    bool has_structure =
        asked->seasons.automatic || asked->seasons.count > 0 || asked->multiplicative != SWITCH_OFF;
    Drift drift = {0, false};
    Decomposition parts = {.structure = {.used.chosen = true, .scaling = NO_SCALING}};
    const SeasonPlan *plan = &parts.structure.plan;
    SeasonAhead patterns[MAX_SEASONS] = {0};

    /* Whatever the option says: seasons are then found alike, and resolved options fit alike. */
    if (has_structure || asked->trend != SWITCH_OFF)
        drift = drift_of(host, timeline, readings->y, ROUNDING);
    if (has_structure)
        parts.structure =
            structure_of(host, readings, &asked->seasons, asked->multiplicative,
                         drift.steady ? drift_net_of_resets(host, readings, drift.slope) : 0);
    parts.seasons = baseline_of(host, readings, plan, asked->looks_ahead, patterns);
    if (parts.seasons) {
        parts.rest = baseline_subtract(host, timeline, readings->y, parts.seasons, 0);
        drift = drift_of(host, timeline, parts.rest, ROUNDING);
    }
    parts.has_trend =
        asked->trend == SWITCH_ON || (asked->trend == SWITCH_FROM_DATA && drift.steady);
    if (parts.has_trend) {
        parts.slope = drift.slope;
        host_free(host, parts.rest);
        parts.rest = baseline_subtract(host, timeline, readings->y, parts.seasons, parts.slope);
    }

    /* The week may be in use for its weekends alone, and have no pattern. */
    for (int k = 0, next = 0; k < parts.structure.used.count; k++) {
        Season season = parts.structure.used.list[k];

        if (next < plan->count && plan->patterns[next].season.length == season.length)
            parts.ahead.seasons[k] = patterns[next++];
        else
            parts.ahead.seasons[k].cycle = cycle_of(readings, season);
    }
    return parts;
}

static void decomposition_free(Host *host, const Decomposition *parts)
{
    host_free(host, parts->seasons);
    host_free(host, parts->rest);
    host_free(host, parts->ahead.job_baseline);
    for (int k = 0; k < MAX_SEASONS; k++) {
        host_free(host, parts->ahead.seasons[k].profile);
        host_free(host, parts->ahead.seasons[k].weekends);
        host_free(host, parts->ahead.jobs[k].passes);
    }
}

static Moves moves_left(const Readings *readings, const Decomposition *parts)
{
    const Timeline *timeline = &readings->timeline;

    if (!parts->rest)
        return (Moves){readings, readings->y, NULL, 0};
    return (Moves){readings, parts->rest, NULL,
                   DATA_PRECISION + ROUNDING * fabs(parts->slope) *
                                        timeline_distance(timeline, 0, timeline->n - 1)};
}

/*
 * A job whose start varies is in no profile, so its season may not be in use. Returns such a season
 * between two lengths, or one of length 0.
 */
static Season season_of_other_jobs(Host *host, const Edges *edges, const Decomposition *parts,
                                   double above, double below)
{
    static const double lengths[] = {HOUR_MICROSECONDS, DAY_MICROSECONDS, WEEK_MICROSECONDS};
    /* A longer season may hold a part of such a job. What shorter ones hold is theirs. */
    const double *seasons = isinf(below) ? NULL : parts->seasons;

    for (int k = 0; k < LENGTH_OF(lengths); k++)
        if (lengths[k] > above && lengths[k] < below &&
            jobs_exist(host, (Season){lengths[k], true, 0}, edges, seasons))
            return (Season){lengths[k], true, 0};
    return (Season){0};
}

/* Shorter seasons come first. If it looks further, it stops at any other with jobs and returns it.
 */
static Season take_out_jobs(Host *host, const Readings *readings, bool looks_further,
                            Decomposition *parts)
{
    const Seasons *used = &parts->structure.used;
    Ahead *ahead = &parts->ahead;
    Moves moves = moves_left(readings, parts);
    Edges edges = edges_of(host, &moves);
    Season other = {0};

    for (int k = 0; k <= used->count && other.length == 0; k++) {
        if (looks_further)
            other = season_of_other_jobs(host, &edges, parts, k > 0 ? used->list[k - 1].length : 0,
                                         k < used->count ? used->list[k].length : INFINITY);
        if (k == used->count || other.length > 0 || !parts->seasons)
            continue;
        ahead->jobs[k] = jobs_follow(host, &ahead->seasons[k].cycle, &edges, parts->seasons,
                                     parts->rest, &ahead->job_baseline);
        if (ahead->jobs[k].n_passes > 0) {
            host_free(host, edges.rows);
            edges = edges_of(host, &moves);
        }
    }
    host_free(host, edges.rows);
    return other;
}

static Decomposition decompose(Host *host, const Readings *readings, const Choices *asked)
{
    bool looks_further = asked->seasons.automatic && readings->local;

    for (Choices choices = *asked;;) {
        Decomposition parts = take_out_profiles(host, readings, &choices);

        /* One that was added and could not be laid out would be added for ever. */
        looks_further &= parts.structure.used.count >= choices.seasons.count &&
                         parts.structure.used.count < MAX_SEASONS;

        Season other = asked->local_noise && (parts.seasons || looks_further)
                           ? take_out_jobs(host, readings, looks_further, &parts)
                           : (Season){0};

        if (other.length == 0)
            return parts;
        choices.seasons = parts.structure.used;
        choices.seasons.list[choices.seasons.count++] = other;
        decomposition_free(host, &parts);
    }
}

Estimates estimates_of(Host *host, const Readings *readings, const Choices *asked)
{
    Decomposition whole = decompose(host, readings, asked);
    Moves moves = moves_left(readings, &whole);
    Parts parts = {moves, whole.seasons, levels_of(host, readings, moves.rest, whole.slope)};
    Variance variance = variance_of(host, &parts, &whole.structure.used, whole.structure.scaling,
                                    (NoiseChoices){asked->local_noise, asked->slope});
    Estimates estimates = {
        .choices = {whole.structure.used, switch_of(whole.has_trend),
                    switch_of(whole.structure.scaling.exponent > 0),
                    switch_of(variance.slope_wander > 0),
                    variance.is_local || whole.ahead.job_baseline, asked->looks_ahead},
        .plan = whole.structure.plan,
        .slope = whole.slope,
        .baseline = whole.seasons,
        .variance = variance,
    };

    levels_free(host, &parts.levels);
    for (int t = 0; whole.ahead.job_baseline && t < readings->timeline.n; t++) {
        whole.seasons[t] += whole.ahead.job_baseline[t];
        host_step(host, t);
    }
    if (whole.has_trend)
        estimates.baseline =
            baseline_subtract(host, &readings->timeline, whole.seasons, NULL, -whole.slope);
    else
        whole.seasons = NULL;
    if (asked->looks_ahead) {
        estimates.ahead = HOST_NEW(host, Ahead, 1);
        *estimates.ahead = whole.ahead;
        whole.ahead = (Ahead){0};
    }
    decomposition_free(host, &whole);
    return estimates;
}
