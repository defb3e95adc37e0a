/* Noise that differs by time of day, from one regime to the next, and around a job's start. */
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

static inline float phase_variance(const PhaseNoise *noise, const Readings *readings, int t)
{
    return noise->variances[phase_of(noise->season, noise->count,
                                     noise->season.by_time ? readings->local[t] : t)];
}

/* Over the day if rows are frequent enough to show it, and otherwise the shortest season. */
PhaseNoise noise_by_phase(Host *host, const Moves *moves, const Seasons *seasons);

/* Variances, as multiples of the usual, in equal blocks of the readings. */
typedef struct RegimeNoise {
    int count;         /* 0 if they are all alike */
    double *variances; /* [count]; the caller's to free */
} RegimeNoise;

RegimeNoise noise_by_regime(Host *host, const Moves *moves);

#endif
