/* All that the exact solve is given. These are robust estimates, and carry no proof. */
#ifndef MIQPTW_ESTIMATE_ESTIMATES_H
#define MIQPTW_ESTIMATE_ESTIMATES_H

#include "estimate/seasons/jobs.h"
#include "estimate/structure.h"
#include "estimate/noise/variance.h"

typedef struct Choices {
    Seasons seasons;
    Switch trend;
    Switch multiplicative;
    Switch slope;
    bool local_noise;
    bool looks_ahead;
} Choices;

/* What later rows need of each of the chosen seasons, in the readings' unit. */
typedef struct Ahead {
    SeasonAhead seasons[MAX_SEASONS];
    JobsAhead jobs[MAX_SEASONS];
    double *job_baseline; /* [n] the jobs' part of the baseline, or NULL */
} Ahead;

/* In the readings' unit. */
typedef struct Estimates {
    Choices choices; /* with none left to the data; asking for these gives the same estimates */
    SeasonPlan plan;
    double slope;     /* of the baseline, per usual step */
    double *baseline; /* [n] drift and seasons, or NULL */
    Variance variance;
    Ahead *ahead; /* if it looks ahead; the host's to free */
} Estimates;

Estimates estimates_of(Host *host, const Readings *readings, const Choices *asked);

#endif
