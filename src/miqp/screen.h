/*
 * Settles the variables that are on, or off, at every optimum.
 *
 * A settled variable no longer adds to any pull, so regions shrink and more can be settled. That
 * matters most at a hub, whose many neighbours would each widen its region.
 */
#ifndef MIQPTW_MIQP_SCREEN_H
#define MIQPTW_MIQP_SCREEN_H

#include "miqp/rests.h"

/* Frees those that are on and cuts off the others. Returns the rests of what is left. */
Rests screen(Host *host, Problem *problem);

#endif
