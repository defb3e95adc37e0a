/* What a stretch must exceed: a multiple of what the series has done on other occasions. */
#ifndef MIQPTW_STRETCH_LIMITS_H
#define MIQPTW_STRETCH_LIMITS_H

#include "stretch/contrasts.h"

/* In the model's units, for each length. A contrast that the series is too short to judge has
 * INFINITY. */
typedef struct Limits {
    double contrast[N_FIGURES][N_LENGTHS]; /* where the variance is 1 */
    double anywhere[N_LENGTHS];            /* however quiet it is there */
    double outage;                         /* a reading lower than this above zero is one */
} Limits;

/* How the caller wants the limits drawn. */
typedef struct Strictness {
    double factor;  /* 1 at the default threshold */
    double quantum; /* the finest step of the readings, or 0 */
} Strictness;

/* Those that nothing exceeds. */
Limits no_limits(void);

/* What a trouble of that many readings must exceed anywhere. */
double limits_for(const Limits *limits, int length);

Limits limits_of(Host *host, const Trace *trace, const Blocks *blocks, Strictness strictness);

#endif
