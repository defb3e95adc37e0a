/*
 * Chooses the d of the perspective bound. It maximises
 *
 *     the bound + mu (log det R + a little of the sum of log d)
 *
 * by L-BFGS, in stages of falling mu. The barrier keeps R positive definite and d positive.
 */
#ifndef MIQPTW_MIQP_BOUNDS_DIAGONAL_H
#define MIQPTW_MIQP_BOUNDS_DIAGONAL_H

#include "miqp/bounds/relaxed.h"

typedef struct Diagonal Diagonal;

Diagonal *diagonal_create(Host *host, Relaxed *relaxed);
void diagonal_free(Diagonal *diagonal);

/* Takes a step, and leaves the relaxation solved for its d. Returns true at the end of a stage. */
bool diagonal_advance(Diagonal *diagonal);

/*
 * Where each row's diagonal outweighs the rest of it, the excess is a d that needs no factor.
 * Solves the relaxation for that, or returns false.
 */
bool relax_if_dominant(Host *host, Relaxed *relaxed);

/* Of R, for the relaxation's d. */
Factor remainder_factor(Host *host, const Relaxed *relaxed);

#endif
