/* Branch and bound on all of a small problem, sharing points and bounds with the other searches. */
#ifndef MIQPTW_MIQP_DENSE_WHOLE_H
#define MIQPTW_MIQP_DENSE_WHOLE_H

#include "miqp/bounds/incumbent.h"
#include "miqp/bounds/relaxed.h"

typedef struct Whole Whole;

/*
 * On the perspective bound with the relaxation's d, or by leaps if that is NULL. Its memory goes
 * with the host's.
 */
Whole *whole_create(Host *host, Incumbent *incumbent, const Relaxed *relaxed);

/* Takes some nodes. Returns true once the incumbent is proven optimal. */
bool whole_advance(Whole *whole);

#endif
