/* What a job is like, going by its passes in other periods. */
#ifndef MIQPTW_ESTIMATE_PEERS_H
#define MIQPTW_ESTIMATE_PEERS_H

#include "core/numbers.h"
#include "estimate/seasons/job.h"

#define PEERS 20

/* Of one pass, before the baseline follows it. */
typedef struct Measure {
    double lowest; /* excess */
    double highest;
    double step;
    Window active; /* the bins around those with half of its peak, from the window's first */
    int n_active;  /* rows */
    bool at_weekend;
} Measure;

typedef struct Peers {
    int count;
    const Measure *list[PEERS];
} Peers;

static inline double peak_of(const Measure *measure)
{
    return greater(measure->highest, -measure->lowest);
}

/* Fills in a job that has only its window and noise. The peak stays 0 if there is none. */
PeriodicJob job_of(Host *host, const Peers *peers, const PeriodicJob *found);

#endif
