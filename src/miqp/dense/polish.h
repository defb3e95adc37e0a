/*
 * Improves the incumbent by solving windows of it exactly. The choices outside a window stay, and
 * the values of those nearby that are on follow it.
 */
#ifndef MIQPTW_MIQP_DENSE_POLISH_H
#define MIQPTW_MIQP_DENSE_POLISH_H

#include "miqp/bounds/incumbent.h"
#include "miqp/bounds/relaxed.h"
#include "miqp/dense/window.h"

/* Its memory goes with the host's. */
typedef struct Polish {
    Host *host;
    Incumbent *incumbent;
    const Relaxed *relaxed;
    Window *window;
    bool *on;    /* [n] */
    double *x;   /* [n] */
    int size;    /* of the windows in this pass, which overlap by half */
    int first;   /* of the next one */
    double gain; /* since the point was last offered */
} Polish;

Polish polish_create(Host *host, Incumbent *incumbent, const Relaxed *relaxed);

void polish_begin(Polish *polish, int size);

/* Takes a window, within so many nodes of branch and bound. Returns true at the end of the pass. */
bool polish_advance(Polish *polish, int most_nodes);

#endif
