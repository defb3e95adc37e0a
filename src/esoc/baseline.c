#include "esoc/baseline.h"

#include "core/numbers.h"
#include "esoc/drift.h"
#include "esoc/period.h"

/* An hour, a day or a week holds a multiple of this many rows, at all usual rates but one a day. */
#define CALENDAR_ROWS 12

static void take_out_slope(Decomposition *parts, double slope)
{
    double *baseline = slope != 0 ? baseline_of(parts) : NULL;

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

/* Spikes that merely come at even intervals stay outliers, unless a calendar could be behind them.
 */
static bool is_plausible(Decomposition *parts, int rows)
{
    Season season = season_of(parts->timeline, rows);

    return rows > 0 && season.length <= LONGEST_SEASON &&
           (rows % CALENDAR_ROWS == 0 || rows == 7 || season_has_shape(parts, season));
}

/* Whether a day is whole periods, or a period whole days. */
static bool fits_the_day(Season season)
{
    double ratio = greater(season.length / DAY_MICROSECONDS, DAY_MICROSECONDS / season.length);

    return fabs(ratio - round(ratio)) < 0.05;
}

/* A period beside the calendar's goes among them, or they would each take some blur of it. */
static void try_calendar(Decomposition *parts, PeriodGuesses guesses, Seasons *used)
{
    Seasons candidates = {
        .count = 3,
        .list = {{HOUR_MICROSECONDS, true}, {DAY_MICROSECONDS, true}, {WEEK_MICROSECONDS, true}},
    };

    if (guesses.sharp > 0 && !fits_the_day(season_of(parts->timeline, guesses.sharp)) &&
        is_plausible(parts, guesses.sharp))
        candidates.list[candidates.count++] = season_of(parts->timeline, guesses.sharp);
    try_given(parts, candidates, used);
}

/* Returns the longest period that was used, in rows, or `longest` if that is longer. */
static int try_guesses(Decomposition *parts, PeriodGuesses guesses, int longest, Seasons *used)
{
    int rows[] = {lesser_int(guesses.sharp, guesses.broad),
                  greater_int(guesses.sharp, guesses.broad)};

    for (int k = 0; k < LENGTH_OF(rows); k++)
        if (rows[k] > longest && is_plausible(parts, rows[k]) &&
            try_season(parts, season_of(parts->timeline, rows[k]), used))
            longest = rows[k];
    return longest;
}

static PeriodGuesses guess(const Decomposition *parts)
{
    return guess_periods(parts->host, parts->rest, parts->timeline->n, parts->resolution);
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
    if (used.count > 0)
        drift = esoc_drift(parts->host, parts->timeline, parts->rest, taken_out, parts->resolution);
    if (options->trend == SWITCH_FROM_DATA)
        options->trend = drift.steady ? SWITCH_ON : SWITCH_OFF;
    take_out_slope(parts, (options->trend == SWITCH_ON ? drift.slope : 0) - taken_out);
    options->seasons = used;
    return used.count > 0 || options->trend == SWITCH_ON;
}
