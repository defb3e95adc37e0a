/*
 * Moves the problem's origin to near the optimum, so that no offset enters the search's costs.
 *
 * The searches need "off" to be at 0, so only a variable that is on at every optimum can move.
 * Those are the free ones, and any that is too far from 0 for all the lambdas to pay its way there.
 */
#ifndef MIQPTW_MIQP_CENTRING_H
#define MIQPTW_MIQP_CENTRING_H

#include "miqp/given.h"
#include "miqp/problem.h"

typedef struct Centring {
    Problem *problem;
    const Given *given;
    double *origin; /* [n] by variable, balanced */
    bool *is_off;   /* [n] by node; the problem has these as free, without any terms */
} Centring;

/* Begins with the origin at 0. */
Centring centring_create(Host *host, Problem *problem, const Given *given);
void centring_free(Host *host, Centring *centring);

/* Settles choices and moves the origin, until rounding is negligible or no longer falls. */
void centre(Host *host, Centring *centring);

/* Settles as in on[n] each choice whose lambda is at least `least`. Returns whether any was. */
bool centring_adopt(Host *host, Centring *centring, const bool *on, double least);

#endif
