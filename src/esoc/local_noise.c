#include "esoc/local_noise.h"

#include <string.h>

#include "core/numbers.h"
#include "core/order.h"

#define SAMPLE 128
#define USUAL_BLOCKS 16
#define SHORTEST_BLOCK 50
#define LONGEST_BLOCK 2000
#define MOST_PHASES 24
#define FEWEST_PHASES 4
#define FEWEST_PER_PHASE 30
#define FEWEST_CYCLES 3
/* In units of the noise. A few periods show less than this by chance. */
#define LEAST_SCATTER 2
/* Keeps variances, and the products of two, well within a float. */
#define LARGEST_FACTOR 1e6

/* A ratio within `ignored` of 1 may be chance or an incident. From `trusted` on it counts fully. */
typedef struct Caution {
    double ignored;
    double trusted;
} Caution;

/* Where noise is normal its size can be measured well. Heavy tails come in bursts that mislead. */
static const Caution with_normal_noise = {1.3, 1.8};
static const Caution with_heavy_tails = {3, 6};
#define MOST_NORMAL_HEAVINESS 1.04

/* The noise in each of several parts of a series. */
typedef struct Parts {
    int count;
    int n_known;
    double total_heaviness; /* of those */
    double *noises;         /* [count]; 0 where unknown */
} Parts;

/* Unknown if most moves are 0, as the others then say how often something happens, not how much. */
static void add_part(Host *host, Parts *parts, double *sample, int count)
{
    double noise = count >= FEWEST_PER_PHASE / 2 ? noise_at(host, sample, count, SHARE_60) : 0;

    parts->noises[parts->count++] = noise;
    parts->n_known += noise > 0;
    parts->total_heaviness += noise > 0 ? heaviness_of(host, sample, count) : 0;
}

/* The middle one of those that are known, or 0. A mean of two could match no part at all. */
static double usual_of(Host *host, const double *noises, int count, double *scratch)
{
    int n_known = 0;

    for (int k = 0; k < count; k++) {
        scratch[n_known] = noises[k];
        n_known += noises[k] > 0;
    }
    return n_known ? select_rank(host, scratch, n_known, n_known / 2) : 0;
}

static double cautious_variance(double ratio, Caution caution)
{
    double distance = fabs(log(clamp(ratio, 1 / LARGEST_FACTOR, LARGEST_FACTOR)));
    double beyond = (distance - log(caution.ignored)) / log(caution.trusted / caution.ignored);

    return exp(2 * copysign(clamp(beyond * log(caution.trusted), 0, distance), ratio - 1));
}

/*
 * Turns the noises into variances, and returns whether any is not 1. Each takes its louder
 * neighbour's, as the change may lie anywhere within it. `scratch` has room for as many.
 */
static bool to_variances(Host *host, const Parts *parts, bool in_a_ring, double *scratch)
{
    int count = parts->count;
    double *noises = parts->noises;
    Caution caution = parts->total_heaviness < MOST_NORMAL_HEAVINESS * parts->n_known
                          ? with_normal_noise
                          : with_heavy_tails;
    double usual = usual_of(host, noises, count, scratch);
    bool differs = false;

    if (usual == 0)
        return false;
    for (int k = 0; k < count; k++)
        scratch[k] = noises[k] > 0 ? noises[k] / usual : 1;
    for (int k = 0; k < count; k++) {
        int before = k > 0 ? k - 1 : in_a_ring ? count - 1 : k;
        int after = k + 1 < count ? k + 1 : in_a_ring ? 0 : k;

        noises[k] = cautious_variance(greater(scratch[k], greater(scratch[before], scratch[after])),
                                      caution);
        differs |= noises[k] != 1;
    }
    return differs;
}

static inline int phase_of(NoiseCycle cycle, int n_phases, int t)
{
    double turns = lesser((cycle.clock ? cycle.clock[t] : t + 0.25) / cycle.length, 1e15);

    return lesser_int((int)((turns - (double)(int64_t)turns) * n_phases), n_phases - 1);
}

static float *variance_by_phase(const Moves *moves, NoiseCycle cycle)
{
    Host *host = moves->host;
    int n_moves = moves->n_rows - 1;
    int n_phases = lesser_int(MOST_PHASES, n_moves / FEWEST_PER_PHASE);
    double span = cycle.clock ? cycle.clock[moves->rows[n_moves]] - cycle.clock[0] : n_moves;

    if (cycle.length == 0 || n_phases < FEWEST_PHASES || span < FEWEST_CYCLES * cycle.length)
        return NULL;

    int n_tries = lesser_int(n_moves, n_phases * SAMPLE);
    double *samples = HOST_NEW(host, double, (n_phases * 2 * SAMPLE));
    int counts[MOST_PHASES] = {0};
    double noises[MOST_PHASES];
    Parts phases = {.noises = noises};
    float *variance = NULL;

    for (int i = 0; i < n_tries; i++) {
        int k = spread_out(i, n_tries, n_moves);
        int phase = phase_of(cycle, n_phases, moves->rows[k + 1]);

        if (counts[phase] < 2 * SAMPLE)
            samples[phase * 2 * SAMPLE + counts[phase]++] = move_at(moves, k, 1);
    }
    for (int phase = 0; phase < n_phases; phase++)
        add_part(host, &phases, samples + phase * 2 * SAMPLE, counts[phase]);
    if (to_variances(host, &phases, true, samples)) {
        variance = HOST_NEW(host, float, moves->n);
        for (int t = 0; t < moves->n; t++) {
            variance[t] = (float)noises[phase_of(cycle, n_phases, t)];
            host_step(host, t);
        }
    }
    host_free(host, samples);
    return variance;
}

/* One loud block is an incident, and two are a spell. */
static void drop_incidents(double *noises, int count, double *scratch)
{
    memcpy(scratch, noises, count * sizeof(double));
    for (int k = 0; k < count; k++) {
        double before = scratch[k > 0 ? k - 1 : k + 1];
        double after = scratch[k + 1 < count ? k + 1 : k - 1];

        noises[k] = clamp(scratch[k], lesser(before, after), greater(before, after));
    }
}

/* Multiplies into `variance`, which it creates if it has to. */
static float *variance_by_spell(const Moves *moves, float *variance)
{
    Host *host = moves->host;
    int n_rows = moves->n_rows;
    int n_blocks =
        n_rows / (int)clamp((double)n_rows / USUAL_BLOCKS, SHORTEST_BLOCK, LONGEST_BLOCK);

    if (n_blocks < 3)
        return variance;

    double *noises = HOST_NEW(host, double, 2 * n_blocks);
    Parts blocks = {.noises = noises};
    double sample[SAMPLE];

    for (int64_t block = 0; block < n_blocks; block++)
        add_part(host, &blocks, sample,
                 moves_sample(moves, (int)(block * n_rows / n_blocks),
                              (int)((block + 1) * n_rows / n_blocks), 1, SAMPLE, sample));
    drop_incidents(noises, n_blocks, noises + n_blocks);
    if (to_variances(host, &blocks, false, noises + n_blocks)) {
        const float *by_phase = variance;

        variance = variance ? variance : HOST_NEW(host, float, moves->n);
        for (int64_t block = 0, t = 0; block < n_blocks; block++) {
            int end =
                block + 1 < n_blocks ? moves->rows[(block + 1) * n_rows / n_blocks] : moves->n;

            for (; t < end; t++) {
                variance[t] = (float)(by_phase ? by_phase[t] * noises[block] : noises[block]);
                host_step(host, t);
            }
        }
    }
    host_free(host, noises);
    return variance;
}

float *esoc_local_variance(const Moves *moves, NoiseCycle cycle)
{
    if (moves->n_rows < 2)
        return NULL;

    float *variance = variance_by_phase(moves, cycle);
    Moves evened = *moves;

    evened.variance = variance;
    return variance_by_spell(&evened, variance);
}

float *esoc_allow_for_scatter(const Moves *moves, float *variance, double noise)
{
    for (int t = 0; t < moves->n; t++) {
        double wanted = square(lesser(moves->scatter[t] / noise, LARGEST_FACTOR));

        host_step(moves->host, t);
        if (!(wanted > square(LEAST_SCATTER) * (variance ? variance[t] : 1)))
            continue;
        if (!variance) {
            variance = HOST_NEW(moves->host, float, moves->n);
            for (int k = 0; k < moves->n; k++) {
                variance[k] = 1;
                host_step(moves->host, k);
            }
        }
        variance[t] = (float)wanted;
    }
    return variance;
}
