/* The stretches of a series, in the terms of the exact model. */
#ifndef MIQPTW_SERIES_BRIDGES_H
#define MIQPTW_SERIES_BRIDGES_H

#include "series/terms.h"
#include "stretch/stretches.h"
#include "stretch/trail.h"

/* What a first solve, which gave these kinds, leaves to be found. Its positions are rows. */
StretchFindings bridges_find(Host *host, const SeriesProblem *problem, const Terms *terms,
                             const uint8_t *kinds, const Hindsight *hindsight);

/*
 * A stretch's rows cost nothing to set aside, which makes them missing readings to the solve, and a
 * step costs nothing to take. y[n] is the model's own.
 */
void bridges_lay(Host *host, const Stretches *stretches, double *y, Terms *terms);

#endif
