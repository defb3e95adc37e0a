/*
 * Each row's noise and wander, from the level, the time of day, the regime and the seasons' jitter.
 */
#ifndef MIQPTW_ESTIMATE_VARIANCE_H
#define MIQPTW_ESTIMATE_VARIANCE_H

#include "estimate/noise/local_noise.h"
#include "estimate/noise/noise.h"
#include "estimate/noise/scaling.h"
#include "estimate/switch.h"

/* An outlier lies this many units out, unless the caller says otherwise. */
#define DEFAULT_THRESHOLD 6

/* A reading so near zero that setting it aside costs only this share of the usual. */
typedef struct Dip {
    int row;
    double share;
} Dip;

/* Sizes are in the readings' unit. */
typedef struct Variance {
    Noise noise;
    double unit;         /* of the threshold, where the variance is 1 */
    double wander;       /* as in wander.h */
    double slope_wander; /* likewise for the slope; 0 without one */
    float *rows;         /* [n] each one's variance, or NULL if they are all 1 */
    float *extra_wander; /* [n] or NULL */
    Dip *dips;
    int n_dips;

    /* A row's variance is the product of these three, and `least` at least. */
    Scaling scaling;
    PhaseNoise by_phase;
    double latest_regime;
    double least;
    double latest_level; /* by which it scales, after the last row */
    /*
     * It is also per_jitter times the square of any of these, each [n_bins] of a season, or NULL.
     */
    double *jitter[MAX_SEASONS];
    double per_jitter;
    double dip; /* see ordinary_dip() */

    bool follows_ramps;
    bool is_local;     /* whether anything but the scaling has a say */
    bool daily_jitter; /* in a day that is not among the seasons */
} Variance;

typedef struct NoiseChoices {
    bool local;
    Switch slope;
} NoiseChoices;

Variance variance_of(Host *host, const Parts *parts, const Seasons *seasons, Scaling scaling,
                     NoiseChoices asked);
void variance_free(Host *host, const Variance *variance);

#endif
