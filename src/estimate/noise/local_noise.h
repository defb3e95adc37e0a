/* Noise that differs by time of day, and from one regime to the next. */
#ifndef MIQPTW_ESTIMATE_LOCAL_NOISE_H
#define MIQPTW_ESTIMATE_LOCAL_NOISE_H

#include "estimate/time/cycle.h"
#include "estimate/moves.h"

#define MOST_PHASES 24

/* Variances, as multiples of the usual, in equal parts of a cycle. */
typedef struct PhaseNoise {
    Season season;
    int count; /* 0 if they are all alike */
    float variances[MOST_PHASES];
} PhaseNoise;

static inline int phase_of(Season season, int count, int64_t when)
{
    double turns = ((double)when + 0.25) / season.length;
    int phase = (int)((turns - floor(turns)) * count);

    return phase < count ? phase : count - 1;
}

/* Variances, as multiples of the usual, in equal blocks of the readings. */
typedef struct RegimeNoise {
    int count;         /* 0 if they are all alike */
    double *variances; /* [count] */
} RegimeNoise;

static inline double regime_variance(const RegimeNoise *noise, int regime)
{
    return noise->count > 0 ? noise->variances[regime] : 1;
}

/* The row after a regime's last. */
static inline int regime_end(const Readings *readings, const RegimeNoise *noise, int regime)
{
    return regime + 1 < noise->count
               ? readings->rows[(int64_t)(regime + 1) * readings->n_rows / noise->count]
               : readings->timeline.n;
}

typedef struct LocalNoise {
    PhaseNoise by_phase;
    uint8_t *phases; /* [n] each row's, or NULL if they are all alike */
    RegimeNoise by_regime;
    float *rows; /* [n] the moves' variance times both of these; NULL if neither differs */
} LocalNoise;

LocalNoise local_noise_of(Host *host, const Moves *moves, const Seasons *seasons);
void local_noise_free(Host *host, const LocalNoise *noise);

#endif
