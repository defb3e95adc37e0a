/* With heavy tails, a flag must also count beside the series' own events and its seasons' swing. */
#ifndef MIQPTW_ESTIMATE_MARGIN_H
#define MIQPTW_ESTIMATE_MARGIN_H

#include "estimate/noise/noise.h"

/* How far out a flag must lie for that, in the readings' unit. variance[n] may be NULL. */
double margin_of(Host *host, const Parts *parts, const Noise *errors, const float *variance);

#endif
