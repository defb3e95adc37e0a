/*
 * The one criterion by which seasons and scaling are chosen: the negative log-likelihood of the
 * moves that they leave, at three lags, under a Laplace law with a power law's tail.
 */
#ifndef MIQPTW_ESTIMATE_MISFIT_H
#define MIQPTW_ESTIMATE_MISFIT_H

#include "estimate/moves.h"

#define MISFIT_LAGS 3
/* A misfit lower by this much is no chance. */
#define CLEAR_GAIN 4

/* Misfits compare only under the same one. */
typedef struct Yardstick {
    int n_lags;
    double precision;         /* smaller moves are all alike */
    double caps[MISFIT_LAGS]; /* a larger move is an incident, and counts by its logarithm */
} Yardstick;

Yardstick yardstick_of(Host *host, const Moves *moves);

/* Of rest[count], which has no missing rows. weights[count] multiply the moves, and may be NULL. */
double misfit_of(Host *host, const Yardstick *yardstick, const double *rest, const double *weights,
                 int count);

#endif
