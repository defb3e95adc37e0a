/*
 * The floors search, for problems where influence dies out slowly.
 *
 * Each pass is a dynamic program on a cost that is nowhere above the true one, so it gives a lower
 * bound, and its choices give a solution. That is optimal if its path takes no floor. Otherwise
 * the floors near those that it took are raised for the next pass.
 */
#ifndef MIQPTW_MIQP_FLOORS_FLOORS_H
#define MIQPTW_MIQP_FLOORS_FLOORS_H

#include "miqp/bounds/incumbent.h"
#include "miqp/options.h"

typedef struct Floors Floors;

/* It writes to the incumbent and the stats after each pass. Its memory goes with the host's. */
Floors *floors_create(Host *host, Incumbent *incumbent, const MiqpOptions *options,
                      MiqpStats *stats);

/* Takes one step. Returns true once the incumbent is proven optimal. */
bool floors_advance(Floors *floors);

#endif
