/* What a slice must gain to be chosen: twice the log of the odds against it before any evidence. */
#ifndef MIQPTW_EXPLAIN_PRICES_H
#define MIQPTW_EXPLAIN_PRICES_H

#include "explain/slices.h"

/* weights[changes->count] are the inverse variances of the leaves. Returns [slices->count]. */
double *price_slices(Host *host, const Slices *slices, const Changes *changes,
                     const double *weights);

#endif
