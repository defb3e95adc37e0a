/* Which seasons a series has. One is kept if it predicts the rows that it was not learnt from. */
#ifndef MIQPTW_ESTIMATE_SEASONS_H
#define MIQPTW_ESTIMATE_SEASONS_H

#include "estimate/seasons/baseline.h"

typedef struct SeasonChoice {
    SeasonPlan plan;
    Seasons used; /* asking for these gives the same plan */
    double *rest; /* [n] the readings less slope and seasons; the caller's to free */
} SeasonChoice;

/* A season that is asked for is used wherever the readings span two periods. */
SeasonChoice seasons_choose(Host *host, const Readings *readings, const Seasons *asked,
                            double slope, bool multiplicative);

#endif
