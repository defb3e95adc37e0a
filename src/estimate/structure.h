/* The seasons and the scaling of a series, chosen on its latest rows. */
#ifndef MIQPTW_ESTIMATE_STRUCTURE_H
#define MIQPTW_ESTIMATE_STRUCTURE_H

#include "estimate/seasons/baseline.h"
#include "estimate/noise/scaling.h"
#include "estimate/switch.h"

typedef struct Structure {
    SeasonPlan plan;
    Seasons used;
    Scaling scaling;
} Structure;

/* `slope` is a drift to take out first. */
Structure structure_of(Host *host, const Readings *readings, const Seasons *asked,
                       Switch multiplicative, double slope);

#endif
