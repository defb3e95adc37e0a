/* Always empty, since the baseline follows the jobs: see job.h. */
#ifndef MIQPTW_ESTIMATE_JITTER_H
#define MIQPTW_ESTIMATE_JITTER_H

#include "estimate/time/cycle.h"
#include "estimate/parts.h"

typedef struct Jitter {
    float *rows;      /* [n] a variance under which each row's miss is ordinary, or NULL for none */
    double deviation; /* of the usual noise, which has variance 1 */
    bool is_daily;    /* whether the day, which is not among the seasons, would have some */
    double
        *latest[MAX_SEASONS]; /* for each season, its bins' deviations in the last rows; or NULL */
} Jitter;

/* variance[n] may be NULL. */
Jitter jitter_of(Host *host, const Parts *parts, const Seasons *seasons, const float *variance);
void jitter_free(Host *host, const Jitter *jitter);

#endif
