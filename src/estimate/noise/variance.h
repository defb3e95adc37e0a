/* Each row's noise and wander: the stages of this folder, put together. */
#ifndef MIQPTW_ESTIMATE_VARIANCE_H
#define MIQPTW_ESTIMATE_VARIANCE_H

#include "estimate/noise/dips.h"
#include "estimate/noise/model.h"
#include "estimate/noise/noise.h"
#include "estimate/switch.h"

/* An outlier lies this many units out, unless the caller says otherwise. */
#define DEFAULT_THRESHOLD 6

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

    /* What later rows need. */
    NoiseModel model;
    DipModel dip_model;
    double latest_regime;
    double latest_level;

    bool follows_ramps;
    bool is_local; /* whether anything but the scaling has a say */
} Variance;

typedef struct NoiseChoices {
    bool local;
    Switch slope;
} NoiseChoices;

Variance variance_of(Host *host, const Parts *parts, const Seasons *seasons, Scaling scaling,
                     NoiseChoices asked);
void variance_free(Host *host, const Variance *variance);

#endif
