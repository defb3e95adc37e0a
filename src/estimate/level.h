/* Quick, robust levels, for the estimates that need one before the exact solve has run. */
#ifndef MIQPTW_ESTIMATE_LEVEL_H
#define MIQPTW_ESTIMATE_LEVEL_H

#include "estimate/time/readings.h"

#define GROUP 5

/* One of each for every GROUP readings. */
typedef struct Levels {
    int count;
    double *medians; /* of the group */
    double *rough;   /* a running median of those, which keeps steps and ignores short incidents */
    /*
     * The same with the drift, and without rises that do not last, which would excuse themselves.
     */
    double *lasting;
} Levels;

/* `slope` is the drift that was taken out of rest[n]. */
Levels levels_of(Host *host, const Readings *readings, const double *rest, double slope);
void levels_free(Host *host, const Levels *levels);

/* The row after the last of a group. Rows without a reading belong to the group before. */
static inline int group_end(const Readings *readings, const Levels *levels, int group)
{
    return group + 1 < levels->count ? readings->rows[(group + 1) * GROUP] : readings->timeline.n;
}

#endif
