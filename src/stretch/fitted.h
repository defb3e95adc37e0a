#ifndef MIQPTW_STRETCH_FITTED_H
#define MIQPTW_STRETCH_FITTED_H

#include "estimate/fitted.h"

/* A stretch must be this many times the series' record for its length. */
FITTED(BUMP_IN_RECORDS, 2.2);
/* The same for an edge, and for one among the newest readings, which has no other side yet. */
FITTED(EDGE_IN_RECORDS, 1.75);
FITTED(NEWEST_EDGE_IN_RECORDS, 1.25);
/* A step that has lasted the longest length must by then be this many times an edge's limit. */
FITTED(STEP_IN_LIMITS, 1.7);
/* The shortest stretch also needs this share of what a single reading does, margin and all. */
FITTED(STRETCH_IN_REACHES, 0.2);
/* And it needs this share of the seasons' largest contrast at any length. */
FITTED(STRETCH_IN_SWINGS, 0.2);
/* A stretch in a quiet place must still be this many times the record of the whole series. */
FITTED(PLAIN_RECORDS, 1.5);

#endif
