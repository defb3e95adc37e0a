/*
 * Settles the variables that are on, or off, at every optimum.
 *
 * A settled variable no longer adds to any pull, so regions shrink and more can be settled. That
 * matters most at a hub, whose many neighbours would each widen its region.
 */
#ifndef MIQPTW_MIQP_REGIONS_SCREEN_H
#define MIQPTW_MIQP_REGIONS_SCREEN_H

#include "miqp/regions/complements.h"

typedef struct Screening {
    Complements complements; /* of what is left */
    Scalar *wholes;
    uint8_t *verdicts;
    double most_pull; /* before any round */
    int n_rounds;
    bool is_done;
} Screening;

/* Gives the problem copies of the arrays that the rounds change. */
Screening screening_begin(Host *host, Problem *problem);

/* Refines the complements, or else frees variables that are on and cuts off those that are off. */
void screening_advance(Host *host, Problem *problem, Screening *screening);

#endif
