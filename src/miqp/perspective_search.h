/*
 * The search that the perspective bound gives, at any width. It chooses the bound's d, and rounds
 * the relaxation to a point. Then it polishes the point and branches within blocks, in rounds on
 * ever larger pieces. A small problem ends as one piece, and so with a proof.
 */
#ifndef MIQPTW_MIQP_PERSPECTIVE_SEARCH_H
#define MIQPTW_MIQP_PERSPECTIVE_SEARCH_H

#include "miqp/bounds/incumbent.h"
#include "miqp/options.h"

typedef struct PerspectiveSearch PerspectiveSearch;

/* Its memory goes with the host's. */
PerspectiveSearch *perspective_search_create(Host *host, Incumbent *incumbent,
                                             const MiqpOptions *options);

/* Takes one step. Returns true once the incumbent is proven optimal. */
bool perspective_search_advance(PerspectiveSearch *search);

#endif
