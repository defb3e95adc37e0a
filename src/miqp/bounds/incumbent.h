/*
 * The best point found so far, and how much better any other could be.
 *
 * Costs are measured from the solution with everything on, less its lambdas, so that they keep
 * their digits however large the objective is.
 */
#ifndef MIQPTW_MIQP_BOUNDS_INCUMBENT_H
#define MIQPTW_MIQP_BOUNDS_INCUMBENT_H

#include "miqp/problem.h"

typedef struct Price {
    double cost;
    double rounding; /* what rounding may do to a search near this point */
} Price;

typedef struct Incumbent {
    const Problem *problem;
    double *centre; /* [n] the solution with everything on */
    bool *on;       /* [n] the best point's choices */
    double base;    /* the centre's cost as the problem has it, less the lambdas */
    Price price;
    double lower_bound;
} Incumbent;

/* Begins with everything on. It fills the two arrays of n, and holds no memory of its own. */
Incumbent incumbent_create(Host *host, const Problem *problem, double *centre, bool *on);

/* Takes on[n] if that is cheaper. Returns its price either way. */
Price incumbent_offer(Host *host, Incumbent *incumbent, const bool *on);

/* The same with each point of a local search from on[n], which it changes. */
void incumbent_search_from(Host *host, Incumbent *incumbent, bool *on);

/* Takes on[n], which a search has proven optimal. */
void incumbent_take(Host *host, Incumbent *incumbent, const bool *on);

/* Takes a lower bound on the cost as the problem has it, if that is higher. */
static inline void incumbent_bound(Incumbent *incumbent, double bound)
{
    incumbent->lower_bound = greater(
        bound - incumbent->base - 2 * incumbent->problem->rounding.total, incumbent->lower_bound);
}

static inline double incumbent_gap(const Incumbent *incumbent)
{
    return greater(incumbent->price.cost + incumbent->price.rounding - incumbent->lower_bound, 0);
}

#endif
