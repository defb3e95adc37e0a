/* Whether a step is one edge of a trouble that passes. */
#ifndef MIQPTW_STRETCH_PASSING_H
#define MIQPTW_STRETCH_PASSING_H

#include "stretch/limits.h"

typedef enum Fate {
    FATE_STAYS,
    FATE_PASSES,
    FATE_UNKNOWN, /* the readings end too soon to tell */
} Fate;

typedef struct Step {
    int first; /* reading of the new level */
    int span;  /* so many readings show a level */
} Step;

/*
 * If it passes, *trouble gets the stretch that it begins or ends. One whose other side is gradual
 * could be an ordinary drift beside a step, so it must exceed the limits. They may be NULL.
 */
Fate fate_of_step(Host *host, const Trace *trace, Step step, const Limits *limits,
                  Stretch *trouble);

#endif
