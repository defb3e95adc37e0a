#include "esoc/baseline.h"

#include "core/numbers.h"
#include "esoc/drift.h"
#include "esoc/period.h"

/* A few spikes at even intervals could make up the majority of fewer periods. */
#define FEWEST_SHARP_PERIODS 6
#define NEARLY 0.05

static void take_out_slope(Decomposition *parts, double slope)
{
    double *baseline = slope != 0 ? baseline_of(parts) : NULL;

    parts->slope += slope;
    for (int t = 0; baseline && t < parts->timeline->n; t++) {
        double rise = slope * timeline_distance(parts->timeline, 0, t);

        parts->rest[t] -= rise;
        baseline[t] += rise;
        host_step(parts->host, t);
    }
}

static bool try_season(Decomposition *parts, Season season, Seasons *used)
{
    if (!season_take_out(parts, season))
        return false;
    used->list[used->count++] = season;
    return true;
}

static void try_given(Decomposition *parts, Seasons given, Seasons *used)
{
    for (; given.count > 0; given.count--) {
        Season *shortest = &given.list[0];

        for (int k = 1; k < given.count; k++)
            if (season_rows(parts->timeline, given.list[k]) <
                season_rows(parts->timeline, *shortest))
                shortest = &given.list[k];
        try_season(parts, *shortest, used);
        *shortest = given.list[given.count - 1];
    }
}

static Season season_of(const Timeline *timeline, int rows)
{
    return (Season){timeline->times ? rint(rows * timeline->step) : rows, timeline->times != NULL};
}

/* Whether this is an hour, a day or a week of rows at a usual rate. */
static bool could_be_the_calendar(int rows)
{
    static const int per_hour[] = {1, 2, 4, 6, 12, 60};
    bool found = rows == 7 || rows == 12 || rows == 60;

    for (int k = 0; k < LENGTH_OF(per_hour); k++)
        found |= rows == 24 * per_hour[k] || rows == 7 * 24 * per_hour[k];
    return found;
}

/* Evenly spaced spikes stay outliers, unless an unseen clock could set them. */
static bool is_plausible(Decomposition *parts, PeriodGuesses guesses, int rows)
{
    Season season = season_of(parts->timeline, rows);

    if (rows == 0 || season.length > LONGEST_SEASON)
        return false;
    if (!parts->timeline->times && could_be_the_calendar(rows))
        return true;
    return (rows == guesses.broad || rows <= parts->timeline->n / FEWEST_SHARP_PERIODS) &&
           season_has_shape(parts, season);
}

/* Whether a period is about an hour or whole days, which the calendar has more exactly. */
static bool is_on_the_calendar(Season season)
{
    double days = season.length / DAY_MICROSECONDS;

    return fabs(season.length / HOUR_MICROSECONDS - 1) < NEARLY ||
           (days > 0.5 && fabs(days - round(days)) < NEARLY);
}

/* A period beside the calendar's goes among them, or they would each take some blur of it. */
static void try_calendar(Decomposition *parts, PeriodGuesses guesses, Seasons *used)
{
    Seasons candidates = {
        .count = 3,
        .list = {{HOUR_MICROSECONDS, true}, {DAY_MICROSECONDS, true}, {WEEK_MICROSECONDS, true}},
    };

    for (int k = 0; k < 2; k++) {
        int rows = k ? guesses.sharp : guesses.broad;

        if ((k == 0 || rows != guesses.broad) &&
            !is_on_the_calendar(season_of(parts->timeline, rows)) &&
            is_plausible(parts, guesses, rows))
            candidates.list[candidates.count++] = season_of(parts->timeline, rows);
    }
    try_given(parts, candidates, used);
}

/* Returns the longest period that was used, in rows, or `longest` if that is longer. */
static int try_guesses(Decomposition *parts, PeriodGuesses guesses, int longest, Seasons *used)
{
    int rows[] = {lesser_int(guesses.sharp, guesses.broad),
                  greater_int(guesses.sharp, guesses.broad)};

    for (int k = 0; k < LENGTH_OF(rows); k++)
        if (rows[k] > longest && is_plausible(parts, guesses, rows[k]) &&
            try_season(parts, season_of(parts->timeline, rows[k]), used))
            longest = rows[k];
    return longest;
}

static PeriodGuesses guess(const Decomposition *parts)
{
    return guess_periods(parts->host, parts->rest, parts->timeline->n, !parts->timeline->times,
                         parts->resolution);
}

static void find_seasons(Decomposition *parts, Seasons *used)
{
    PeriodGuesses guesses = guess(parts);

    if (parts->timeline->times)
        try_calendar(parts, guesses, used);
    if (used->count > 0)
        return;

    int longest = try_guesses(parts, guesses, 0, used);

    /* Without the day, the week shows. */
    if (longest > 0)
        try_guesses(parts, guess(parts), longest, used);
}

bool esoc_take_out_baseline(Decomposition *parts, EsocOptions *options)
{
    Seasons used = {.chosen = true};
    /* Whatever the option says: seasons are then found alike, and resolved options fit alike. */
    Drift drift = esoc_drift(parts->host, parts->timeline, parts->rest, 0, parts->resolution);
    double taken_out = drift.steady ? drift.slope : 0;

    take_out_slope(parts, taken_out);
    if (options->seasons.automatic)
        find_seasons(parts, &used);
    else
        try_given(parts, options->seasons, &used);
    for (int k = 0; k < used.count; k++)
        season_allow_for_restlessness(parts, used.list[k]);
    if (used.count > 0)
        drift = esoc_drift(parts->host, parts->timeline, parts->rest, taken_out, parts->resolution);
    if (options->trend == SWITCH_FROM_DATA)
        options->trend = drift.steady ? SWITCH_ON : SWITCH_OFF;
    take_out_slope(parts, (options->trend == SWITCH_ON ? drift.slope : 0) - taken_out);
    options->seasons = used;
    return used.count > 0 || options->trend == SWITCH_ON;
}
