/*
 * A bin has jitter if most periods miss within two bins of it, and more often than elsewhere. What
 * has then happened twice in the bin itself is ordinary.
 */
#include "estimate/seasons/jitter.h"

#include <math.h>

#include "core/numbers.h"

#define MAJORITY 0.55
#define REACH 2
#define PERIODS_PER_STRETCH 32
/* In deviations, read from moves over about as many rows as the rough level lags. */
#define MISS 4
#define MISS_LAG 8
#define LONGEST_UNASKED 200000
#define NOISE_SAMPLE 1024
#define LARGEST_VARIANCE 1e24
#define FEWEST_PERIODS 3
#define LONGEST_RUN 16
#define RUNS_PER_PERIOD 8
/* The second largest miss lies this many deviations out. */
#define ORDINARY 3

/* A row far from what was expected, and how far. */
typedef struct Miss {
    int row;
    double size;
} Miss;

typedef struct Misses {
    Miss *list; /* in order of rows */
    int count;
} Misses;

typedef struct Tally {
    int n_near;     /* periods with a miss within reach */
    int64_t latest; /* the last of them */
    double largest;
    double second;
} Tally;

static int64_t jitter_bin(const Readings *readings, const Cycle *cycle, int t)
{
    return cycle_bin(cycle, cycle->season.by_time ? readings->local[t] : t);
}

/* Misses that go on for hours are the noise of those hours, which the phases measure better. */
static void forget_long_runs(Host *host, Tally *tallies, int n_bins, double needed)
{
    int longest = greater_int(LONGEST_RUN, n_bins / RUNS_PER_PERIOD);

    for (int first = 0, end = 0; first < n_bins; first = ++end) {
        while (end < first + n_bins && tallies[end % n_bins].n_near >= needed / 2)
            host_step(host, ++end);
        for (int bin = first; end - first > longest && bin < end; bin++)
            tallies[bin % n_bins].second = 0;
        host_step(host, first);
    }
}

/* Returns deviations[n_bins] for the rows first..end-1, whose misses these are; NULL for none. */
static double *deviations_in(Host *host, const Readings *readings, const Misses *misses,
                             const Cycle *cycle, int first, int end)
{
    if (misses->count < FEWEST_PERIODS)
        return NULL;

    int n_bins = cycle->n_bins;
    double *deviations = NULL;
    Tally *tallies = HOST_NEW_ZEROED(host, Tally, n_bins);
    double n_periods = ((double)jitter_bin(readings, cycle, end - 1) -
                        (double)jitter_bin(readings, cycle, first)) /
                       n_bins;
    double mean_near = 0;

    for (int k = 0; k < misses->count; k++) {
        int64_t bin = jitter_bin(readings, cycle, misses->list[k].row);
        Tally *own = &tallies[floor_mod(bin, n_bins)];

        own->second = greater(own->second, lesser(own->largest, misses->list[k].size));
        own->largest = greater(own->largest, misses->list[k].size);
        for (int64_t near = bin - REACH; near <= bin + REACH; near++) {
            Tally *tally = &tallies[floor_mod(near, n_bins)];
            bool is_new = tally->n_near == 0 || tally->latest != near;

            tally->n_near += is_new;
            tally->latest = near;
            mean_near += (double)is_new / n_bins;
        }
        host_work(host, 16);
    }

    double needed =
        greater(greater(FEWEST_PERIODS, MAJORITY * n_periods), mean_near + 4 * sqrt(mean_near));

    forget_long_runs(host, tallies, n_bins, needed);
    for (int bin = 0; bin < n_bins; bin++) {
        if (tallies[bin].n_near >= needed && tallies[bin].second > 0) {
            if (!deviations)
                deviations = HOST_NEW_ZEROED(host, double, n_bins);
            deviations[bin] = tallies[bin].second / ORDINARY;
        }
        host_step(host, bin);
    }
    host_free(host, tallies);
    return deviations;
}

static Misses misses_in(Host *host, const Parts *parts, const float *variance, double deviation)
{
    const Readings *readings = parts->moves.readings;
    Misses misses = {NULL, 0};
    int capacity = 0;

    for (int k = 0; k < readings->n_rows; k++) {
        int t = readings->rows[k];
        double size = fabs(parts->moves.rest[t] - parts->levels.rough[k / GROUP]);

        if (square(size) > square(MISS * deviation) * (variance ? variance[t] : 1)) {
            HOST_RESERVE(host, misses.list, capacity, misses.count + 1);
            misses.list[misses.count++] = (Miss){t, size};
        }
        host_step(host, k);
    }
    return misses;
}

static void raise_rows(Host *host, const Readings *readings, const Cycle *cycle,
                       const double *deviations, int first, int end, Jitter *jitter)
{
    if (!jitter->rows)
        jitter->rows = HOST_NEW_ZEROED(host, float, readings->timeline.n);
    for (int t = first; t < end; t++) {
        double ratio = deviations[floor_mod(jitter_bin(readings, cycle, t), cycle->n_bins)] /
                       jitter->deviation;

        jitter->rows[t] = (float)clamp(square(ratio), jitter->rows[t], LARGEST_VARIANCE);
        host_step(host, t);
    }
}

/* Returns whether the season has any, and adds it to `jitter` at `index` unless that is NULL. */
static bool find_in_season(Host *host, const Readings *readings, const Misses *misses,
                           Season season, int index, Jitter *jitter)
{
    Cycle cycle = cycle_of(readings, season);
    int n = readings->timeline.n;
    int n_stretches =
        cycle.n_bins && misses->count ? greater_int(1, n / cycle.n_bins / PERIODS_PER_STRETCH) : 0;
    Misses part = {misses->list, 0};
    bool found = false;

    for (int64_t stretch = 0; stretch < n_stretches; stretch++) {
        int first = (int)(stretch * n / n_stretches);
        int end = (int)((stretch + 1) * n / n_stretches);

        part = (Misses){part.list + part.count, 0};
        while (part.list + part.count < misses->list + misses->count &&
               part.list[part.count].row < end)
            part.count++;

        double *deviations = deviations_in(host, readings, &part, &cycle, first, end);

        found |= deviations != NULL;
        if (deviations && jitter)
            raise_rows(host, readings, &cycle, deviations, first, end, jitter);
        if (jitter && end == n)
            jitter->latest[index] = deviations;
        else
            host_free(host, deviations);
        host_work(host, 16);
    }
    return found;
}

Jitter jitter_of(Host *host, const Parts *parts, const Seasons *seasons, const float *variance)
{
    const Readings *readings = parts->moves.readings;
    Moves moves = moves_under(parts, variance);
    Jitter jitter = {0};

    if (seasons->count == 0 && !readings->local)
        return jitter;
    jitter.deviation =
        greater(moves_spread(host, &moves, 0, readings->n_rows, 1, NOISE_SAMPLE).peak,
                readings->quantum * M_SQRT1_2);
    if (jitter.deviation == 0)
        return jitter;

    double with_wander =
        moves_spread(host, &moves, 0, readings->n_rows, MISS_LAG, NOISE_SAMPLE).peak;
    Misses misses = misses_in(host, parts, variance, greater(jitter.deviation, with_wander));
    bool has_day = false;

    for (int k = 0; k < seasons->count; k++) {
        find_in_season(host, readings, &misses, seasons->list[k], k, &jitter);
        has_day |= season_is(seasons->list[k], DAY_MICROSECONDS);
    }
    /* In a long series some stretch would have it by chance. */
    jitter.is_daily =
        !has_day && readings->n_rows <= LONGEST_UNASKED &&
        find_in_season(host, readings, &misses, (Season){DAY_MICROSECONDS, true, 0}, 0, NULL);
    host_free(host, misses.list);
    return jitter;
}

void jitter_free(Host *host, const Jitter *jitter)
{
    host_free(host, jitter->rows);
    for (int k = 0; k < MAX_SEASONS; k++)
        host_free(host, jitter->latest[k]);
}
