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

typedef enum Task {
    TAKE_OUT,
    LOOK_FOR_SHAPE,
    FIND_RESTLESS_BINS,
} Task;

typedef struct Cycle {
    Season season;
    int n_bins;
    Task task;
    bool weekends_only;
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

/* `total` is what this season has added up to the row before; `shape` may be NULL. */
static double add_profile(Decomposition *parts, int first, int end, const double *shape,
                          double total)
{
    const int32_t *phases = parts->phases;
    double *baseline = baseline_of(parts);
    bool follows = false;
    double offset = 0;

    for (int t = first; t < end; t++) {
        bool applies = shape && !(phases[t] & LEFT_OUT);

        /* An offset, unlike a running sum of moves, gathers no rounding. */
        if (applies && !follows)
            offset = t > 0 ? total - shape[phases[t - 1] & BIN_BITS] : 0;
        if (applies)
            total = offset + shape[phases[t] & BIN_BITS];
        follows = applies;
        parts->rest[t] -= total;
        baseline[t] += total;
        host_step(parts->host, t);
    }
    return total;
}

static void add_scatter(Decomposition *parts, int first, int end, const double *scatter)
{
    for (int t = first; t < end; t++) {
        if (!(parts->phases[t] & LEFT_OUT))
            parts->scatter[t] = greater(parts->scatter[t], scatter[parts->phases[t] & BIN_BITS]);
        host_step(parts->host, t);
    }
}

/* Does the task on each stretch, and returns whether any repeats. */
static bool run_cycle(Decomposition *parts, const Cycle *cycle)
{
    if (cycle->n_bins == 0)
        return false;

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
    Evidence evidence = {cycle->task == TAKE_OUT, (int)round(parts->known_rows), parts->resolution};
    double total = 0;
    bool used = false;

    for (int first = 0; n_stretches > 0; n_stretches--) {
        fold.n_periods = n_periods / n_stretches;
        n_periods -= fold.n_periods;

        int end = fill_fold(parts, first, &fold);

        if (cycle->task == LOOK_FOR_SHAPE) {
            used |= fold_repeats(host, &fold, evidence);
        } else if (cycle->task == FIND_RESTLESS_BINS) {
            fold_restlessness(host, &fold, parts->resolution, profile);
            add_scatter(parts, first, end, profile.scatter);
        } else if (fold_repeats(host, &fold, evidence)) {
            used = true;
            fold_profile(host, &fold, profile);
            total = add_profile(parts, first, end, profile.shape, total);
            add_scatter(parts, first, end, profile.scatter);
        } else if (used) {
            total = add_profile(parts, first, end, NULL, total);
        }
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

static bool run_season(Decomposition *parts, Season season, Task task, bool weekends_only)
{
    return run_cycle(parts,
                     &(Cycle){season, bins_of(parts->timeline, season), task, weekends_only});
}

bool season_has_shape(Decomposition *parts, Season season)
{
    return run_season(parts, season, LOOK_FOR_SHAPE, false);
}

bool season_take_out(Decomposition *parts, Season season)
{
    if (season.by_time && !parts->timeline->times)
        return false;

    /* Saturdays and Sundays vouch for each other long before whole weeks can. */
    bool on_weekends = season.by_time && season.length == WEEK_MICROSECONDS &&
                       run_season(parts, (Season){DAY_MICROSECONDS, true}, TAKE_OUT, true);
    bool used = run_season(parts, season, TAKE_OUT, false) || on_weekends;

    if (used)
        parts->known_rows = season_rows(parts->timeline, season);
    return used;
}

void season_allow_for_restlessness(Decomposition *parts, Season season)
{
    run_season(parts, season, FIND_RESTLESS_BINS, false);
}
