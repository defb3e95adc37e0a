/*
 * Decides the variables that are on. No search is the quickest on all problems, and nothing cheap
 * tells which will be, so they take turns until one has finished.
 */
#ifndef MIQPTW_MIQP_RACE_H
#define MIQPTW_MIQP_RACE_H

#include "miqp/problem.h"
#include "miqp/options.h"
#include "miqp/worker.h"

/* Costs are scaled as the problem is. */
typedef struct RaceResult {
    Stop stop;      /* the limit that ended it; STOP_NONE if the point is good enough */
    double gap;     /* no point is cheaper by more than this */
    double claimed; /* the objective by region pruning, if that found the point; otherwise NAN */
    double lost_in_ties; /* what its wide ties can have added to that */
    MiqpStats stats;
} RaceResult;

/* Fills on[n] by node. */
RaceResult race_searches(Host *host, const Problem *problem, const MiqpOptions *options, bool *on);

#endif
