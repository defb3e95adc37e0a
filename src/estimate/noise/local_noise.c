#include "estimate/noise/local_noise.h"

#include "core/median.h"
#include "core/order.h"
#include "estimate/fitted.h"

#define PART_SAMPLE 256
#define USUAL_REGIMES 16
#define SHORTEST_REGIME 64
#define LONGEST_REGIME 2048
#define FEWEST_PHASES 4
#define FEWEST_PER_PHASE 48
#define FEWEST_CYCLES 3
/* Over the root of a part's size: how far chance moves the logarithm of its noise. */
#define CHANCE 1.5
/* Keeps variances, and the products of a few, well within a float. */
#define LARGEST_RATIO 1e4

/* Of those above 0, or 0. A mean of the two in the middle could match no part at all. */
static double usual_of(Host *host, const double *values, int count, double *scratch)
{
    int n_known = 0;

    for (int k = 0; k < count; k++) {
        scratch[n_known] = values[k];
        n_known += values[k] > 0;
    }
    return n_known ? select_rank(host, scratch, n_known, n_known / 2) : 0;
}

/*
 * Turns the typical peaks of a series' parts into variances[count], and returns whether any is
 * not 1. Each takes its louder neighbour's, as a change may lie anywhere within it. A small
 * difference is ignored.
 */
static bool to_variances(Host *host, const double *peaks, int count, bool in_a_ring, int part_size,
                         double *variances)
{
    double *ratios = HOST_NEW(host, double, count);
    double doubt = NOISE_DOUBT + CHANCE / sqrt(part_size);
    bool differs = false;

    for (int k = 0; in_a_ring && k < count; k++)
        variances[k] = peaks[k];
    /* One loud regime is an incident. */
    for (int k = 0; !in_a_ring && k < count; k++)
        variances[k] =
            median_of_3(peaks[k > 0 ? k - 1 : 1], peaks[k], peaks[k + 1 < count ? k + 1 : k - 1]);

    double usual = usual_of(host, variances, count, ratios);

    for (int k = 0; k < count; k++)
        ratios[k] =
            variances[k] > 0 ? clamp(variances[k] / usual, 1 / LARGEST_RATIO, LARGEST_RATIO) : 1;
    for (int k = 0; k < count; k++) {
        int before = k > 0 ? k - 1 : in_a_ring ? count - 1 : k;
        int after = k + 1 < count ? k + 1 : in_a_ring ? 0 : k;
        double distance = log(greater(ratios[k], greater(ratios[before], ratios[after])));

        variances[k] =
            exp(2 * copysign(clamp(2 * (fabs(distance) - doubt), 0, fabs(distance)), distance));
        differs |= variances[k] != 1;
        host_work(host, 16);
    }
    host_free(host, ratios);
    return differs;
}

static int64_t when_of(const Readings *readings, Season season, int k)
{
    return season.by_time && readings->local ? readings->local[readings->rows[k]]
                                             : readings->rows[k];
}

static PhaseNoise noise_by_phase(Host *host, const Moves *moves, const Seasons *seasons)
{
    const Readings *readings = moves->readings;
    bool by_day = readings->local && readings->timeline.step <= DAY_MICROSECONDS / 6;
    PhaseNoise noise = {.season = by_day || !seasons->count ? (Season){DAY_MICROSECONDS, true, 0}
                                                            : seasons->list[0]};
    int n_moves = readings->n_rows - 1;
    int n_phases = (int)lesser(lesser_int(MOST_PHASES, n_moves / FEWEST_PER_PHASE),
                               round(season_rows(&readings->timeline, noise.season)));

    if (!(by_day || seasons->count) || n_phases < FEWEST_PHASES ||
        (double)when_of(readings, noise.season, n_moves) -
                (double)when_of(readings, noise.season, 0) <
            FEWEST_CYCLES * noise.season.length)
        return noise;

    int n_tries = lesser_int(n_moves, n_phases * PART_SAMPLE);
    double *samples = HOST_NEW(host, double, (n_phases * 2 * PART_SAMPLE));
    int counts[MOST_PHASES] = {0};
    double peaks[MOST_PHASES];
    double variances[MOST_PHASES];

    for (int i = 0; i < n_tries; i++) {
        int k = spread_out(i, n_tries, n_moves);
        int phase = phase_of(noise.season, n_phases, when_of(readings, noise.season, k + 1));

        if (counts[phase] < 2 * PART_SAMPLE)
            samples[phase * 2 * PART_SAMPLE + counts[phase]++] = move_at(moves, k, 1);
    }
    for (int phase = 0; phase < n_phases; phase++)
        peaks[phase] = spread_of(host, samples + phase * 2 * PART_SAMPLE,
                                 counts[phase] >= FEWEST_PER_PHASE / 2 ? counts[phase] : 0)
                           .peak;
    host_free(host, samples);
    if (to_variances(host, peaks, n_phases, true, n_tries / n_phases, variances))
        for (; noise.count < n_phases; noise.count++)
            noise.variances[noise.count] = (float)variances[noise.count];
    return noise;
}

static RegimeNoise noise_by_regime(Host *host, const Moves *moves)
{
    int n_rows = moves->readings->n_rows;
    int length = (int)clamp((double)n_rows / USUAL_REGIMES, SHORTEST_REGIME, LONGEST_REGIME);
    int count = n_rows / length;

    if (count < 3)
        return (RegimeNoise){0, NULL};

    double *peaks = HOST_NEW(host, double, count);
    double *variances = HOST_NEW(host, double, count);

    for (int64_t k = 0; k < count; k++)
        peaks[k] = moves_spread(host, moves, (int)(k * n_rows / count),
                                (int)((k + 1) * n_rows / count), 1, PART_SAMPLE)
                       .peak;

    bool differs =
        to_variances(host, peaks, count, false, lesser_int(length, PART_SAMPLE), variances);

    host_free(host, peaks);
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

LocalNoise local_noise_of(Host *host, const Moves *moves, const Seasons *seasons,
                          const float *with_jitter)
{
    const Readings *readings = moves->readings;
    Moves under = *moves;

    under.variance = with_jitter;

    LocalNoise noise = {.by_phase = noise_by_phase(host, &under, seasons)};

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
