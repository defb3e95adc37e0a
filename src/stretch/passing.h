/* Whether a step is one edge of a trouble that passes. */
#ifndef MIQPTW_STRETCH_PASSING_H
#define MIQPTW_STRETCH_PASSING_H

#include "stretch/trace.h"

typedef enum Fate {
    FATE_STAYS,
    FATE_PASSES,
    FATE_UNKNOWN, /* the readings end too soon to tell */
} Fate;

/*
 * Of the step just before the reading `edge`, whose levels are read from `span` readings. If it
 * passes, *trouble gets the stretch that it begins or ends, without a limit.
 */
Fate fate_of_step(Host *host, const Trace *trace, int edge, int span, Stretch *trouble);

#endif
