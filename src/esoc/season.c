/*
 * Patterns change over time, so each stretch of some weeks has a profile of its own. A profile adds
 * its moves from row to row to the baseline, which therefore never jumps between stretches.
 */
#include "esoc/season.h"

#include <math.h>

#include "core/numbers.h"
#include "esoc/fold.h"

#define PERIODS_PER_STRETCH 28
/* A short period needs more repeats to show itself. */
#define FEWEST_CELLS_PER_STRETCH 2000
/* More cells than this for each row, and the rows are too sparse to fill them. */
#define MOST_CELLS_PER_ROW 8
#define ALIGNMENT_SAMPLE 64

/* A row's phase is its bin, with these marks. */
#define BEGINS_PERIOD (1 << 30)
#define LEFT_OUT (1 << 29)
#define BIN_BITS (LEFT_OUT - 1)

typedef struct Cycle {
    Season season;
    int n_bins;
    bool weekends_only;
    bool only_looking; /* for a shape */
} Cycle;

/* Where rows usually fall within a bin, so that jitter does not carry them over its edge. */
static double usual_offset(const Decomposition *parts, double width)
{
    int n = parts->timeline->n;
    double east = 0;
    double north = 0;

    for (int t = 0; t < n; t += n / ALIGNMENT_SAMPLE + 1) {
        double turns = parts->clock[t] / width;
        double angle = 2 * M_PI * (turns - floor(turns));

        east += cos(angle);
        north += sin(angle);
    }
    return atan2(north, east) / (2 * M_PI) * width;
}

/* Fills the phases, and returns the number of periods that have a reading. */
static int find_phases(Decomposition *parts, const Cycle *cycle)
{
    double width = cycle->season.length / cycle->n_bins;
    double origin = (cycle->season.by_time ? usual_offset(parts, width) : 0) - width / 2;
    double frequency = 1 / cycle->season.length;
    int64_t latest = -1;
    int n_periods = 0;

    for (int t = 0; t < parts->timeline->n; t++) {
        double time = cycle->season.by_time ? parts->clock[t] : t;
        double turns = clamp((time - origin) * frequency, 0, 1e18);
        int64_t period = (int64_t)turns;
        int phase = lesser_int((int)((turns - (double)period) * cycle->n_bins), cycle->n_bins - 1);

        if (cycle->weekends_only && period % 7 > 1) {
            phase |= LEFT_OUT;
        } else if (period > latest && !isnan(parts->rest[t])) {
            phase |= BEGINS_PERIOD;
            latest = period;
            n_periods++;
        }
        parts->phases[t] = phase;
        host_step(parts->host, t);
    }
    return n_periods;
}

/* Lays out the rows from `first` on, and returns where the stretch ends. */
static int fill_fold(const Decomposition *parts, int first, Fold *fold)
{
    int period = -1;
    int t = first;

    for (int cell = 0; cell < fold->n_periods * fold->n_bins; cell++) {
        fold->cells[cell] = NAN;
        host_step(parts->host, cell);
    }
    for (; t < parts->timeline->n; t++) {
        int phase = parts->phases[t];

        if (phase & BEGINS_PERIOD && ++period == fold->n_periods)
            break;
        if (!(phase & LEFT_OUT) && !isnan(parts->rest[t]))
            fold->cells[period * fold->n_bins + (phase & BIN_BITS)] = parts->rest[t];
        host_step(parts->host, t);
    }
    return t;
}

/* `total` is what this season has added up to the row before; `profile` may be NULL. */
static double add_profile(Decomposition *parts, int first, int end, const Profile *profile,
                          double total)
{
    const int32_t *phases = parts->phases;
    double *baseline = baseline_of(parts);
    bool follows = false;
    double offset = 0;

    for (int t = first; t < end; t++) {
        bool applies = profile && !(phases[t] & LEFT_OUT);

        /* An offset, unlike a running sum of moves, gathers no rounding. */
        if (applies && !follows)
            offset = t > 0 ? total - profile->shape[phases[t - 1] & BIN_BITS] : 0;
        if (applies) {
            total = offset + profile->shape[phases[t] & BIN_BITS];
            parts->scatter[t] = greater(parts->scatter[t], profile->scatter[phases[t] & BIN_BITS]);
        }
        follows = applies;
        parts->rest[t] -= total;
        baseline[t] += total;
        host_step(parts->host, t);
    }
    return total;
}

static bool take_out_cycle(Decomposition *parts, const Cycle *cycle)
{
    Host *host = parts->host;
    int n_periods = find_phases(parts, cycle);
    int usual = greater_int(PERIODS_PER_STRETCH, FEWEST_CELLS_PER_STRETCH / cycle->n_bins);
    int n_stretches = greater_int(1, (n_periods + usual / 2) / usual);
    int longest = (n_periods + n_stretches - 1) / n_stretches;

    if (n_periods < 2 ||
        (double)n_periods * cycle->n_bins > (double)MOST_CELLS_PER_ROW * parts->timeline->n)
        return false;

    Fold fold = {0, cycle->n_bins, HOST_NEW(host, double, (longest * cycle->n_bins))};
    double *memory = HOST_NEW(host, double, 2 * cycle->n_bins + 2 * longest + 1);
    Profile profile = {memory, memory + cycle->n_bins, memory + 2 * cycle->n_bins};
    double total = 0;
    bool used = false;

    for (int first = 0; n_stretches > 0; n_stretches--) {
        fold.n_periods = n_periods / n_stretches;
        n_periods -= fold.n_periods;

        int end = fill_fold(parts, first, &fold);
        bool repeats = fold_repeats(host, &fold, !cycle->only_looking, parts->resolution);

        used |= repeats;
        if (repeats && !cycle->only_looking)
            fold_profile(host, &fold, profile);
        if (used && !cycle->only_looking)
            total = add_profile(parts, first, end, repeats ? &profile : NULL, total);
        first = end;
    }
    host_free(host, fold.cells);
    host_free(host, memory);
    return used;
}

/* 0 unless the series is long enough for each bin to have two readings. */
static int bins_of(const Timeline *timeline, Season season)
{
    double n_bins = round(season_rows(timeline, season));

    return n_bins >= 2 && 2 * n_bins <= timeline->n ? (int)n_bins : 0;
}

bool season_has_shape(Decomposition *parts, Season season)
{
    Cycle cycle = {season, bins_of(parts->timeline, season), .only_looking = true};

    return cycle.n_bins > 0 && take_out_cycle(parts, &cycle);
}

bool season_take_out(Decomposition *parts, Season season)
{
    if (season.by_time && !parts->timeline->times)
        return false;

    Cycle whole = {season, bins_of(parts->timeline, season), .weekends_only = false};
    bool used = false;

    /* Saturdays and Sundays vouch for each other long before whole weeks can. */
    if (season.by_time && season.length == WEEK_MICROSECONDS) {
        Season day = {DAY_MICROSECONDS, true};
        Cycle weekends = {day, bins_of(parts->timeline, day), .weekends_only = true};

        used = weekends.n_bins > 0 && take_out_cycle(parts, &weekends);
    }
    return (whole.n_bins > 0 && take_out_cycle(parts, &whole)) || used;
}
