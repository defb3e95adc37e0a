#include "estimate/seasons/seasons.h"

#include "core/median.h"
#include "core/order.h"
#include "estimate/fitted.h"
#include "estimate/misfit.h"
#include "estimate/seasons/period.h"
#include "estimate/seasons/profile.h"

#define WIDEST_SMOOTHING 81
#define BINS_PER_WIDTH 6
#define DAY_SAMPLE 512
/* A guess this close to an hour or to whole days is one that the calendar has more exactly. */
#define NEARLY 0.05
/* What happens more often than once in this many rows is no outlier in any case. */
#define RAREST_NOISE 6

/* What it takes for a season to be used. */
typedef enum Demand {
    NOTHING,
    A_GAIN,
    /* Spikes at even intervals stay outliers, unless a clock could have set them. */
    A_GAIN_BEYOND_SPIKES,
} Demand;

typedef struct Chooser {
    Host *host;
    const Readings *readings;
    SeasonChoice choice;
    Yardstick yardstick; /* of choice.rest; without lags until it is measured */
    double misfit;
    double precision; /* of the seasons so far */
    double *listed;   /* [n_rows] scratch */
} Chooser;

typedef struct Trial {
    Pattern pattern;
    double misfit;
    Layout layout; /* not its own to free */
    double *table; /* [n_periods][n_bins] */
} Trial;

/* Of the rest, less the table if there is one. */
static double misfit_with(Chooser *chooser, const Layout *layout, const double *table)
{
    const Readings *readings = chooser->readings;
    const double *rest = chooser->choice.rest;

    for (int k = 0; k < readings->n_rows; k++) {
        int t = readings->rows[k];

        chooser->listed[k] = table ? rest[t] - table[layout->cells[t]] : rest[t];
        host_step(chooser->host, k);
    }
    return misfit_of(chooser->host, &chooser->yardstick, chooser->listed, NULL, readings->n_rows);
}

/* Of the rest, less only what stands out from the table for a single bin. */
static double misfit_with_spikes(Chooser *chooser, const Layout *layout, const double *table)
{
    int n_cells = layout->n_periods * layout->cycle.n_bins;
    double *spikes = HOST_NEW(chooser->host, double, n_cells);

    for (int k = 0; k < n_cells; k++) {
        const double *three = table + greater_int(lesser_int(k - 1, n_cells - 3), 0);

        spikes[k] = table[k] - median_of_3(three[0], three[1], three[2]);
        host_step(chooser->host, k);
    }

    double misfit = misfit_with(chooser, layout, spikes);

    host_free(chooser->host, spikes);
    return misfit;
}

/* Only for a trial, which most short series never get to. */
static void measure_rest(Chooser *chooser)
{
    if (chooser->yardstick.n_lags > 0)
        return;
    chooser->yardstick = yardstick_of(
        chooser->host, &(Moves){chooser->readings, chooser->choice.rest, NULL, chooser->precision});
    chooser->misfit = misfit_with(chooser, NULL, NULL);
}

/* The smoothing that predicts best. */
static Trial run_trial(Chooser *chooser, const Layout *layout, Pattern pattern)
{
    Host *host = chooser->host;
    int n_cells = layout->n_periods * layout->cycle.n_bins;
    Fold fold = baseline_fold(host, chooser->readings, &chooser->choice.plan, layout,
                              pattern.split_weekends, chooser->choice.rest);
    Profile profile = profile_predict(host, &fold);
    Trial best = {pattern, INFINITY, *layout, HOST_NEW(host, double, n_cells)};
    double previous = INFINITY;

    for (int width = SHARP_ONLY; width <= WIDEST_SMOOTHING; width = width ? 3 * width : 1) {
        if (width > 1 && width * BINS_PER_WIDTH > layout->cycle.n_bins)
            break;
        profile_finish(host, &fold, profile.cells, width, fold.cells);

        double misfit = misfit_with(chooser, layout, fold.cells) + CLEAR_GAIN * profile.n_decided +
                        (width == SHARP_ONLY ? 0 : DETAIL_TOLL * chooser->readings->n_rows);

        if (misfit < best.misfit) {
            double *spare = best.table;

            pattern.width = width;
            best = (Trial){pattern, misfit, *layout, fold.cells};
            fold.cells = spare;
        }
        if (width > 1 && misfit > previous)
            break;
        previous = misfit;
    }
    host_free(host, profile.cells);
    fold_free(host, &fold);
    return best;
}

static bool is_clear_gain(const Chooser *chooser, double misfit, double reference)
{
    return chooser->yardstick.caps[0] > 0 && misfit < reference - CLEAR_GAIN;
}

static bool meets(Chooser *chooser, const Trial *trial, Demand demand)
{
    if (demand == NOTHING || !is_clear_gain(chooser, trial->misfit, chooser->misfit))
        return demand == NOTHING;
    return demand == A_GAIN ||
           is_clear_gain(chooser, trial->misfit + 0.1 * chooser->readings->n_rows,
                         misfit_with_spikes(chooser, &trial->layout, trial->table));
}

static void adopt(Chooser *chooser, const Trial *trial)
{
    SeasonChoice *choice = &chooser->choice;

    choice->plan.patterns[choice->plan.count++] = trial->pattern;
    choice->used.list[choice->used.count++] = trial->pattern.season;
    for (int t = 0; t < chooser->readings->timeline.n; t++) {
        choice->rest[t] -= trial->table[trial->layout.cells[t]];
        host_step(chooser->host, t);
    }
    chooser->precision += profile_precision(chooser->host, trial->table,
                                            trial->layout.n_periods * trial->layout.cycle.n_bins);
    chooser->yardstick.n_lags = 0;
}

/* The alternative must be clearly better, after its toll. The loser's table is freed. */
static Trial better_of(const Chooser *chooser, Trial trial, Trial alternative, double toll)
{
    bool wins = is_clear_gain(chooser, alternative.misfit + toll, trial.misfit);

    host_free(chooser->host, wins ? trial.table : alternative.table);
    return wins ? alternative : trial;
}

/*
 * The users' clock need not be ours. Their day begins opposite the hours at which days differ most
 * from each other. Returns that time in bins after midnight.
 */
static int quietest_bin(const Chooser *chooser, const Trial *daily)
{
    const Readings *readings = chooser->readings;
    const double *rest = chooser->choice.rest;
    const int32_t *cells = daily->layout.cells;
    int n_bins = daily->layout.cycle.n_bins;
    int n_pairs = readings->n_rows - 2 * n_bins;
    int count = lesser_int(n_pairs, DAY_SAMPLE);
    double east = 0;
    double north = 0;

    for (int i = 0; i < count; i++) {
        const int32_t *rows = readings->rows + spread_out(i, count, n_pairs);
        int t = rows[0];
        int later = rows[2 * n_bins];
        double weight = sqrt(fabs(rest[later] - rest[t]));
        double angle = 2 * M_PI * (cells[t] % n_bins) / n_bins;

        east -= weight * cos(angle);
        north -= weight * sin(angle);
    }

    /* Days begin a little after midnight, in zones up to twelve hours ahead. */
    double share = atan2(north, east) / (2 * M_PI);

    return (int)round(n_bins * (share + (share < -11.5 / 24)));
}

/* Saturdays and Sundays vouch for each other long before whole weeks can. */
static Trial with_weekends(Chooser *chooser, Trial daily, Layout *delayed)
{
    Pattern pattern = {daily.pattern.season, .split_weekends = true, .width = 1};
    Trial split = run_trial(chooser, &daily.layout, pattern);

    if (is_clear_gain(chooser, split.misfit, daily.misfit))
        pattern.delay = quietest_bin(chooser, &daily);
    if (pattern.delay != 0)
        *delayed = layout_of(chooser->host, chooser->readings,
                             cycle_delayed(daily.layout.cycle, pattern.delay));
    if (delayed->n_periods >= 2)
        split = better_of(chooser, split, run_trial(chooser, delayed, pattern),
                          DETAIL_TOLL * chooser->readings->n_rows);
    return better_of(chooser, daily, split, DETAIL_TOLL * chooser->readings->n_rows);
}

static bool try_season(Chooser *chooser, Season season, Demand demand, bool may_split_weekends)
{
    Host *host = chooser->host;
    Layout layout = layout_of(host, chooser->readings, cycle_of(chooser->readings, season));
    Layout delayed = {0};
    bool used = false;

    if (layout.n_periods >= 2) {
        measure_rest(chooser);

        Trial trial = run_trial(chooser, &layout, (Pattern){season, .width = 1});

        if (may_split_weekends && is_clear_gain(chooser, trial.misfit, chooser->misfit))
            trial = with_weekends(chooser, trial, &delayed);
        used = meets(chooser, &trial, demand);
        if (used)
            adopt(chooser, &trial);
        host_free(host, trial.table);
    }
    layout_free(host, &layout);
    layout_free(host, &delayed);
    return used;
}

typedef struct Candidates {
    int count;
    Season seasons[MAX_SEASONS];
    Demand demands[MAX_SEASONS];
} Candidates;

/* Keeps them in ascending order of length. */
static void add_candidate(Candidates *candidates, const Timeline *timeline, Season season,
                          Demand demand)
{
    int k = candidates->count++;

    for (;
         k > 0 && season_rows(timeline, candidates->seasons[k - 1]) > season_rows(timeline, season);
         k--) {
        candidates->seasons[k] = candidates->seasons[k - 1];
        candidates->demands[k] = candidates->demands[k - 1];
    }
    candidates->seasons[k] = season;
    candidates->demands[k] = demand;
}

static void try_candidates(Chooser *chooser, const Candidates *candidates)
{
    const SeasonPlan *plan = &chooser->choice.plan;
    Seasons *used = &chooser->choice.used;
    bool has_week = false;
    bool is_split = false;

    for (int k = 0; k < candidates->count; k++)
        has_week |= season_is(candidates->seasons[k], WEEK_MICROSECONDS);
    for (int k = 0; k < candidates->count; k++) {
        Season season = candidates->seasons[k];
        /* Weekends of their own already make use of the week. */
        bool in_use = is_split && season_is(season, WEEK_MICROSECONDS);

        if (try_season(chooser, season, in_use ? A_GAIN : candidates->demands[k],
                       has_week && season_is(season, DAY_MICROSECONDS)))
            is_split |= plan->patterns[plan->count - 1].split_weekends;
        else if (in_use)
            used->list[used->count++] = season;
    }
}

/* Whether this is an hour, a day, a week or a year of rows at a usual rate. */
static bool could_be_the_calendar(int rows)
{
    static const int per_hour[] = {1, 2, 4, 6, 12, 60};
    bool found = rows == 7 || rows == 12 || rows == 60;

    for (int k = 0; k < LENGTH_OF(per_hour); k++)
        found |= rows == 24 * per_hour[k] || rows == 7 * 24 * per_hour[k];
    return found;
}

static bool is_on_the_calendar(double length)
{
    static const double lengths[] = {HOUR_MICROSECONDS, MONTH_MICROSECONDS, YEAR_MICROSECONDS};
    double days = length / DAY_MICROSECONDS;
    bool found = days > 0.5 && days < 7.5 && fabs(days - (days < 4 ? 1 : 7)) < NEARLY;

    for (int k = 0; k < LENGTH_OF(lengths); k++)
        found |= fabs(length / lengths[k] - 1) < NEARLY;
    return found;
}

/* Adds the periods of more than `shortest` rows that the autocorrelation suggests. */
static void add_guesses(const Chooser *chooser, double shortest, Candidates *candidates)
{
    const Timeline *timeline = &chooser->readings->timeline;
    PeriodGuesses guesses =
        guess_periods(chooser->host, chooser->choice.rest, timeline->n, !timeline->times);

    for (int k = 0; k < 2; k++) {
        int rows = k ? guesses.sharp : guesses.broad;
        Season season = {timeline->times ? rint(rows * timeline->step) : rows,
                         timeline->times != NULL, 0};

        if (rows > shortest && (k == 0 || rows != guesses.broad) &&
            season.length <= LONGEST_SEASON &&
            !(season.by_time && is_on_the_calendar(season.length)))
            add_candidate(candidates, timeline, season,
                          rows < RAREST_NOISE || (!season.by_time && could_be_the_calendar(rows))
                              ? A_GAIN
                              : A_GAIN_BEYOND_SPIKES);
    }
}

static void find_seasons(Chooser *chooser)
{
    static const struct {
        Season season;
        double finest_step; /* with more rows than that, the level follows it */
    } calendar[] = {
        {{HOUR_MICROSECONDS, true, 0}, 0},
        {{DAY_MICROSECONDS, true, 0}, 0},
        {{WEEK_MICROSECONDS, true, 0}, 0},
        {{MONTH_MICROSECONDS, true, 1}, MINUTE_MICROSECONDS * 10},
        {{YEAR_MICROSECONDS, true, 12}, HOUR_MICROSECONDS * 12},
    };
    const Timeline *timeline = &chooser->readings->timeline;
    const Seasons *used = &chooser->choice.used;
    Candidates candidates = {0};

    for (int k = 0; timeline->times && k < LENGTH_OF(calendar); k++)
        if (timeline->step >= calendar[k].finest_step)
            add_candidate(&candidates, timeline, calendar[k].season, A_GAIN);
    add_guesses(chooser, 0, &candidates);
    try_candidates(chooser, &candidates);

    /* Without the day, the week shows. */
    if (!timeline->times && used->count > 0) {
        candidates.count = 0;
        add_guesses(chooser, used->list[used->count - 1].length, &candidates);
        try_candidates(chooser, &candidates);
    }
}

SeasonChoice seasons_choose(Host *host, const Readings *readings, const Seasons *asked,
                            double slope, bool multiplicative)
{
    Chooser chooser = {
        .host = host,
        .readings = readings,
        .choice = {{slope, multiplicative, .count = 0},
                   {.chosen = true},
                   baseline_subtract(host, &readings->timeline, readings->y, NULL, slope)},
    };
    Candidates given = {0};

    if (readings->n_rows < 4 || (!asked->automatic && asked->count == 0))
        return chooser.choice;
    chooser.listed = HOST_NEW(host, double, readings->n_rows);
    for (int k = 0; k < asked->count; k++)
        add_candidate(&given, &readings->timeline, asked->list[k], NOTHING);
    if (!asked->automatic)
        try_candidates(&chooser, &given);
    else
        find_seasons(&chooser);
    host_free(host, chooser.listed);
    return chooser.choice;
}
