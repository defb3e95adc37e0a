/* How far a series moves between rows: the evidence for every estimate of its noise. */
#ifndef MIQPTW_ESTIMATE_MOVES_H
#define MIQPTW_ESTIMATE_MOVES_H

#include <math.h>

#include "estimate/time/readings.h"

/* Moves are read in blocks of this many neighbours, so that an incident spoils few blocks. */
#define BLOCK 32
/* Separate occasions, be they blocks or cycles: the fewest that show anything, and enough. */
#define FEWEST_OCCASIONS 3
#define AMPLE_OCCASIONS 8
/* So many values give a quantile of the noise, and a rough size. */
#define QUANTILE_SAMPLE 511
#define SIZE_SAMPLE 127

typedef struct Moves {
    const Readings *readings;
    const double *rest;    /* [n] the readings less their baseline */
    const float *variance; /* [n] the local noise, as a multiple of the usual, squared; or NULL */
    double resolution;     /* smaller moves are the baseline's rounding */
} Moves;

/* From the k-th reading to the one `lag` later, scaled to the noise of one row. */
static inline double move_at(const Moves *moves, int k, int lag)
{
    int from = moves->readings->rows[k];
    int to = moves->readings->rows[k + lag];
    double size = fabs(moves->rest[to] - moves->rest[from]);

    if (size <= ROUNDING * fabs(moves->readings->y[to]) + moves->resolution)
        return 0;
    if (!moves->variance)
        return size * M_SQRT1_2;
    return size / sqrt((double)moves->variance[from] + moves->variance[to]);
}

typedef struct Spread {
    /* The deviation of the normal noise whose typical block has the same largest move, or 0. */
    double peak;
    bool is_still; /* mostly, and moves on too few separate occasions to measure */
} Spread;

/* Of sizes[count], in order of time. Those that stand far apart from the rest do not count. */
Spread spread_of(Host *host, const double *sizes, int count);

/* Writes up to `most` moves that start at the readings first..end-1, and returns their number. */
int moves_sample(Host *host, const Moves *moves, int first, int end, int lag, int most,
                 double *sizes);

/* Of such a sample. */
Spread moves_spread(Host *host, const Moves *moves, int first, int end, int lag, int most);

#endif
