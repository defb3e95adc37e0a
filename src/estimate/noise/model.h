/*
 * A row's variance, as a multiple of the threshold's unit squared:
 *
 *     max(by its size * by its phase * by its regime, jitter, least)
 *
 * The rows that were learnt from and those that come later all get it here.
 */
#ifndef MIQPTW_ESTIMATE_NOISE_MODEL_H
#define MIQPTW_ESTIMATE_NOISE_MODEL_H

#include "estimate/noise/local_noise.h"
#include "estimate/noise/scaling.h"

/* A float holds all between these. */
#define LEAST_VARIANCE 1e-20
#define LARGEST_VARIANCE 1e30

typedef struct NoiseModel {
    Scaling scaling;
    PhaseNoise by_phase;
    double least;
} NoiseModel;

/* What the model asks of a row. */
typedef struct RowContext {
    double level; /* with the drift */
    double season;
    int phase;     /* any, if the model has none */
    double regime; /* a variance */
    double jitter; /* likewise; only release 0.2.0 learnt any */
} RowContext;

static inline float row_variance(const NoiseModel *model, RowContext row)
{
    double own = row.regime;

    if (model->scaling.exponent > 0)
        own *= scaling_variance(&model->scaling, row.level, row.season);
    if (model->by_phase.count > 0)
        own *= model->by_phase.variances[row.phase];
    return (float)clamp(greater(own, row.jitter), greater(model->least, LEAST_VARIANCE),
                        LARGEST_VARIANCE);
}

#endif
