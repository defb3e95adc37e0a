#include "estimate/noise/local_noise.h"

#include "core/median.h"
#include "core/order.h"
#include "estimate/fitted.h"

#define PART_SAMPLE 256
#define USUAL_REGIMES 16
#define SHORTEST_REGIME 64
#define LONGEST_REGIME 2048
#define FEWEST_PHASES 4
#define USUAL_PER_PHASE 48
/* Over the root of a part's size: how far chance moves the logarithm of its noise. */
#define CHANCE 1.5
/* Keeps variances, and the products of a few, well within a float. */
#define LARGEST_RATIO 1e4

/* Of a part of which nothing can be said. */
#define UNKNOWN ((Spread){INFINITY, true})

/*
 * Returns ratios[count] to the usual part. A still one is never louder than that, since its few
 * occasions would set their own noise. It is quieter only if most of the parts move.
 */
static double *ratios_of(Host *host, const Spread *spreads, int count)
{
    double *ratios = HOST_NEW(host, double, count);
    int n_moving = 0;

    for (int k = 0; k < count; k++) {
        ratios[n_moving] = spreads[k].peak;
        n_moving += !spreads[k].is_still;
    }

    /* A mean of the two in the middle could match no part at all. */
    double usual = n_moving ? select_rank(host, ratios, n_moving, n_moving / 2) : 0;

    for (int k = 0; k < count; k++)
        ratios[k] = spreads[k].is_still && 2 * n_moving <= count
                        ? 1
                        : clamp(spreads[k].peak / usual, 1 / LARGEST_RATIO,
                                spreads[k].is_still ? 1 : LARGEST_RATIO);
    return ratios;
}

/* Returns lasting[count], each the median of three neighbours: one loud part is an incident. */
static double *lasting_ratios(Host *host, const double *ratios, int count, bool in_a_ring)
{
    double *lasting = HOST_NEW(host, double, count);

    for (int k = 0; k < count; k++) {
        int before = k > 0 ? k - 1 : in_a_ring ? count - 1 : 1;
        int after = k + 1 < count ? k + 1 : in_a_ring ? 0 : k - 1;

        lasting[k] = median_of_3(ratios[before], ratios[k], ratios[after]);
        host_step(host, k);
    }
    return lasting;
}

/* A part's variance. Its ratio is shrunk towards 1, the more the fewer moves it was read from. */
static double shrunk_variance(double ratio, int n_moves, double tolerance)
{
    double distance = fabs(log(ratio));
    double shrunk = clamp(2 * (distance - tolerance - CHANCE / sqrt(n_moves)), 0, distance);

    return exp(2 * copysign(shrunk, ratio - 1));
}

/*
 * Incidents make a phase louder and never quieter. But a quiet one is given one move of the usual
 * size, since it has not yet shown what it does once in as many cycles.
 */
static double phase_variance(double ratio, int n_moves)
{
    return ratio < 1
               ? shrunk_variance(sqrt((n_moves * square(ratio) + 1) / (n_moves + 1)), n_moves, 0)
               : shrunk_variance(ratio, n_moves, NOISE_TOLERANCE);
}

static int64_t when_of(const Readings *readings, Season season, int k)
{
    return season.by_time && readings->local ? readings->local[readings->rows[k]]
                                             : readings->rows[k];
}

/* Returns ratios[n_phases], of the moves into each phase. */
static double *phase_ratios(Host *host, const Moves *moves, Season season, int n_phases)
{
    int n_moves = moves->readings->n_rows - 1;
    int n_tries = lesser_int(n_moves, n_phases * PART_SAMPLE);
    double *samples = HOST_NEW(host, double, (n_phases * 2 * PART_SAMPLE));
    Spread spreads[MOST_PHASES] = {0};
    int counts[MOST_PHASES] = {0};

    for (int i = 0; i < n_tries; i++) {
        int k = spread_out(i, n_tries, n_moves);
        int phase = phase_of(season, n_phases, when_of(moves->readings, season, k + 1));

        if (counts[phase] < 2 * PART_SAMPLE)
            samples[phase * 2 * PART_SAMPLE + counts[phase]++] = move_at(moves, k, 1);
    }
    for (int phase = 0; phase < n_phases; phase++)
        spreads[phase] = 2 * counts[phase] < lesser_int(n_tries / n_phases, USUAL_PER_PHASE)
                             ? UNKNOWN
                             : spread_of(host, samples + phase * 2 * PART_SAMPLE, counts[phase]);
    host_free(host, samples);
    return ratios_of(host, spreads, n_phases);
}

/* A short cycle keeps a phase for each row, since wider ones would mix weekends with weekdays. */
static int phase_count(int n_moves, double rows_per_cycle)
{
    if (2 * rows_per_cycle <= MOST_PHASES && n_moves >= AMPLE_OCCASIONS * rows_per_cycle)
        return (int)rows_per_cycle;
    return (int)lesser(lesser_int(MOST_PHASES, n_moves / USUAL_PER_PHASE), rows_per_cycle);
}

static PhaseNoise noise_in_cycle(Host *host, const Moves *moves, Season season)
{
    const Readings *readings = moves->readings;
    PhaseNoise noise = {.season = season};
    int n_moves = readings->n_rows - 1;
    double rows_per_cycle = round(season_rows(&readings->timeline, season));
    int count = phase_count(n_moves, rows_per_cycle);

    if (count < FEWEST_PHASES)
        return noise;

    double n_cycles =
        ((double)when_of(readings, season, n_moves) - (double)when_of(readings, season, 0)) /
        season.length;

    if (n_cycles < FEWEST_OCCASIONS)
        return noise;

    double *measured = phase_ratios(host, moves, season, count);
    /* In a few cycles, two incidents can fill half of a phase. */
    double *lasting =
        n_cycles < AMPLE_OCCASIONS ? lasting_ratios(host, measured, count, true) : NULL;
    const double *ratios = lasting ? lasting : measured;

    for (int k = 0; k < count; k++) {
        double after = ratios[(k + 1) % count];
        /* A change may lie anywhere within a phase. */
        double ratio = greater(greater(ratios[k], after), ratios[(k + count - 1) % count]);

        /* But a loud row shows in both of its moves, and is at most all of the quieter one. */
        if (count == rows_per_cycle)
            ratio = lesser(ratio, greater(M_SQRT2 * lesser(ratios[k], after), 1));
        noise.variances[k] = (float)phase_variance(ratio, lesser_int(n_moves / count, PART_SAMPLE));
        noise.count = noise.variances[k] != 1 ? count : noise.count;
    }
    host_free(host, lasting);
    host_free(host, measured);
    return noise;
}

static double contrast_of(const PhaseNoise *noise)
{
    double total = 0;

    for (int k = 0; k < noise->count; k++)
        total += fabs(log((double)noise->variances[k])) / noise->count;
    return total;
}

/*
 * Over the day if rows are frequent enough to show it, and otherwise the shortest season; or over
 * the week, if that clearly differs more.
 */
static PhaseNoise noise_by_phase(Host *host, const Moves *moves, const Seasons *seasons)
{
    const Readings *readings = moves->readings;
    PhaseNoise noise = {.season = {DAY_MICROSECONDS, true, 0}};

    if (readings->local && readings->timeline.step <= DAY_MICROSECONDS / 6)
        noise = noise_in_cycle(host, moves, noise.season);
    else if (seasons->count > 0)
        noise = noise_in_cycle(host, moves, seasons->list[0]);
    if (!readings->local || season_is(noise.season, WEEK_MICROSECONDS))
        return noise;

    PhaseNoise weekly = noise_in_cycle(host, moves, (Season){WEEK_MICROSECONDS, true, 0});

    return contrast_of(&weekly) > contrast_of(&noise) + NOISE_TOLERANCE ? weekly : noise;
}

static RegimeNoise noise_by_regime(Host *host, const Moves *moves)
{
    int n_rows = moves->readings->n_rows;
    int length = (int)clamp((double)n_rows / USUAL_REGIMES, SHORTEST_REGIME, LONGEST_REGIME);
    int count = n_rows / length;

    if (count < FEWEST_OCCASIONS)
        return (RegimeNoise){0, NULL};

    Spread *spreads = HOST_NEW(host, Spread, count);

    for (int64_t k = 0; k < count; k++) {
        Spread spread = moves_spread(host, moves, (int)(k * n_rows / count),
                                     (int)((k + 1) * n_rows / count), 1, PART_SAMPLE);

        /* A still spell that has not come again may end at any time. */
        spreads[k] = spread.is_still ? UNKNOWN : spread;
    }

    double *measured = ratios_of(host, spreads, count);
    double *ratios = lasting_ratios(host, measured, count, false);
    double *variances = HOST_NEW(host, double, count);
    bool differs = false;

    for (int k = 0; k < count; k++) {
        /* A change may lie anywhere within a regime. */
        double loudest = greater(ratios[k], greater(ratios[greater_int(k - 1, 0)],
                                                    ratios[lesser_int(k + 1, count - 1)]));

        variances[k] = shrunk_variance(loudest, lesser_int(length, PART_SAMPLE), NOISE_TOLERANCE);
        differs |= variances[k] != 1;
        host_work(host, 16);
    }
    host_free(host, ratios);
    host_free(host, measured);
    host_free(host, spreads);
    if (differs)
        return (RegimeNoise){count, variances};
    host_free(host, variances);
    return (RegimeNoise){0, NULL};
}

static uint8_t *phases_of_rows(Host *host, const Readings *readings, const PhaseNoise *noise)
{
    uint8_t *phases = HOST_NEW(host, uint8_t, readings->timeline.n);

    for (int t = 0; t < readings->timeline.n; t++) {
        phases[t] = (uint8_t)phase_of(noise->season, noise->count,
                                      noise->season.by_time ? readings->local[t] : t);
        host_step(host, t);
    }
    return phases;
}

/* Returns rows[n]: variance[n], which may be NULL for ones, times each row's phase and regime. */
static float *multiplied(Host *host, const Readings *readings, const float *variance,
                         const LocalNoise *noise)
{
    float *rows = HOST_NEW(host, float, readings->timeline.n);

    for (int t = 0, regime = 0; t < readings->timeline.n;) {
        int next_regime = regime_end(readings, &noise->by_regime, regime);
        int end = lesser_int(next_regime, t + HOST_WORK_PER_POLL);
        float factor = (float)regime_variance(&noise->by_regime, regime);

        host_work(host, end - t);
        for (; t < end; t++)
            rows[t] = (variance ? variance[t] : 1) *
                      (noise->phases ? noise->by_phase.variances[noise->phases[t]] : 1) * factor;
        regime += t == next_regime;
    }
    return rows;
}

LocalNoise local_noise_of(Host *host, const Moves *moves, const Seasons *seasons)
{
    const Readings *readings = moves->readings;
    Moves under = *moves;
    LocalNoise noise = {.by_phase = noise_by_phase(host, moves, seasons)};

    if (noise.by_phase.count > 0) {
        noise.phases = phases_of_rows(host, readings, &noise.by_phase);
        noise.rows = multiplied(host, readings, moves->variance, &noise);
    }
    under.variance = noise.rows ? noise.rows : moves->variance;
    noise.by_regime = noise_by_regime(host, &under);
    if (noise.by_regime.count > 0) {
        host_free(host, noise.rows);
        noise.rows = multiplied(host, readings, moves->variance, &noise);
    }
    return noise;
}

void local_noise_free(Host *host, const LocalNoise *noise)
{
    host_free(host, noise->phases);
    host_free(host, noise->by_regime.variances);
    host_free(host, noise->rows);
}
