/* How far a series moves from row to row: the evidence for all estimates of its noise. */
#ifndef MIQPTW_ESOC_MOVES_H
#define MIQPTW_ESOC_MOVES_H

#include <float.h>
#include <math.h>
#include <stdbool.h>

#include "core/host.h"
#include "core/numbers.h"

/* Moves this small against their values are what arithmetic leaves behind. */
#define ROUNDING (32 * DBL_EPSILON)
/* With this share of moves at 0, the readings are quantised or sparse. */
#define QUANTISED_SHARE 0.05

typedef struct Moves {
    Host *host;
    int n;
    const double *y;   /* [n] without the baseline; NaN where missing */
    double offset;     /* y + offset has the size of the readings */
    double resolution; /* smaller moves are the baseline's rounding */
    double blur;       /* any move counts as at least this, which the baseline may be off by */
    /* [n] the local noise, as a multiple of the usual, squared; or NULL. */
    const float *variance;
    const double *scatter; /* [n] as in Decomposition; NULL if the baseline has no season */

    /* Set by moves_survey(). Rows are listed without the missing ones and long idle runs. */
    int32_t *rows;
    int n_rows;
    int n_steps;  /* between neighbouring readings, idle or not */
    int n_moving; /* those that are not 0 */
    double least; /* the smallest of them, as from move_at() */
} Moves;

/* `rows` has room for n. */
void moves_survey(Moves *moves, int32_t *rows);

/* The size of the move between two rows, scaled to the noise of one; 0 if it is only rounding. */
static inline double move_between(const Moves *moves, int from, int to)
{
    double size = fabs(moves->y[to] - moves->y[from]);

    if (size <= ROUNDING * fabs(moves->y[to] + moves->offset) + moves->resolution)
        return 0;
    size = greater(size, moves->blur);
    if (!moves->variance)
        return size * M_SQRT1_2;
    return size / sqrt((double)moves->variance[from] + moves->variance[to]);
}

/* Between the listed rows k and k + lag. */
static inline double move_at(const Moves *moves, int k, int lag)
{
    return move_between(moves, moves->rows[k], moves->rows[k + lag]);
}

/* Writes up to `most` moves from the listed rows first..end-1, and returns their number. */
int moves_sample(const Moves *moves, int first, int end, int lag, int most, double *sample);

/* The deviation of normal noise whose moves have this quantile; `share` is one of these. */
typedef enum Share {
    SHARE_60,
    SHARE_90,
    SHARE_95,
    SHARE_99_5,
} Share;

double noise_at(Host *host, double *sample, int count, Share share);

/*
 * How much heavier than normal noise's the tails of these moves are: near 1 for normal noise, and
 * also with any number of clear spikes on top, which are left out. It spoils the sample.
 */
double heaviness_of(Host *host, double *sample, int count);

#endif
