/*
 * The allowances that the solver makes for rounding, and what "optimal" means with them.
 *
 * 1. Elimination on a positive definite matrix is backward stable. With a unit diagonal, a piece is
 *    exact for entries that are each off by a few eps = 1.1e-16. So at a point x, a gradient is off
 *    by a few eps of its terms, which are of size |x|, and a cost by a few eps of its terms, which
 *    are of size x^2. The condition number enters only through the size of x.
 *
 * 2. An offset would thus enter squared. So x is measured from an origin near the optimum, where
 *    the gradient comes from the caller's own numbers in twice double precision (centring.h). What
 *    is left of x is at most about sqrt(the lambdas at stake / the least eigenvalue).
 *
 * 3. A test that only discards, as of a region, yields far more than (1). That costs time alone.
 *    Dual ascent multiplies costs by weights, and so yields (1) times the same weights.
 *
 * 4. A test that takes one piece for another must accept ties, or their number would double at
 *    each. That can lose cost, so it yields little, and what it yields is added up.
 *
 * 5. A finished search is therefore within (1) and (4), summed over the nodes, of the optimum. That
 *    sum is reported as the tolerance. (1) is taken at the answer and at the solution with
 *    everything on, which stands in for the answer's competitors; so it is an estimate with a
 *    margin, not an interval bound. A choice is proven only if no node's share nears its lambda.
 */
#ifndef MIQPTW_MIQP_TOLERANCES_H
#define MIQPTW_MIQP_TOLERANCES_H

/* (1) The share of its terms by which a cost is off: 9 eps. Most of the others follow from it. */
#define ROUNDING 1e-15
/* Below this, squares come near to underflow. No cost counts as known more exactly. */
#define LEAST_COST 1e-240
/* Two triangles of Q that were summed in different orders differ by less than this share. */
#define SYMMETRY_TOLERANCE (1e3 * ROUNDING)
/*
 * Rounding can leave a singular matrix with positive pivots, but not once this is taken off. It
 * also means that a solve gets three digits right, so that refinement converges.
 */
#define LEAST_EIGENVALUE (1e3 * ROUNDING)
#define RIDGE_HINT "Add a small number to the diagonal of q, or give least squares a \"ridge\"."
/* Refinement squares the relative error, so after a step of this share of x only eps is left. */
#define LAST_STEP 1e-8

/* (2) Rounding below this share of every lambda is not worth moving the origin for. */
#define NEGLIGIBLE_IN_LAMBDAS 1e-9
/* A choice is settled if the opposite costs this many times what is at stake; 2 would do. */
#define SETTLING_MARGIN 4

/* (3) The share of its terms that a gradient yields. A long chain adds up many roundings. */
#define GRADIENT_SAFETY (1e4 * ROUNDING)
/* The share of its terms that a cost yields. */
#define COST_SAFETY (100 * ROUNDING)
/* The share that every bound on a region yields, so that no merged tie falls outside it. */
#define REGION_SAFETY 1e-6
/* Taking one child from the sum of all loses digits. This share covers a million of them. */
#define SIBLING_SAFETY (1e6 * ROUNDING)
/* A lead of this share of a piece's terms is surely not one that rounding or a tie has made. */
#define CLEAR_LEAD (1e7 * ROUNDING)
/* An ellipse thinner than this cannot be mapped to a disc, and its piece is kept untested. */
#define LEAST_ROUNDNESS (1e5 * ROUNDING)

/* (4) Costs are equal within this share of the least lambda. */
#define TIE_IN_LAMBDAS (1e3 * ROUNDING)
/* Region pruning adds this share of their terms, as they were rounded along different paths. */
#define TIE_IN_TERMS (10 * ROUNDING)
/*
 * But it takes the terms at a region's centre, which near-equal columns can put far from any
 * optimum. So the addition ends at this share of the least lambda, well within REGION_SAFETY.
 */
#define WIDEST_TIE_IN_LAMBDAS (REGION_SAFETY / 10)
/* The floors search keeps its earlier work if the pieces under it have changed by this share. */
#define SAME_PIECE (100 * ROUNDING)

/* (5) A choice is proven only where no node rounds by more than this share of its lambda. */
#define PROOF_IN_LAMBDAS 1e-3
/*
 * Rounding at the answer itself counts this many times. A far competitor seldom costs nearly the
 * same, but a large answer on near-equal columns has neighbours within 1e-5 lambda as a rule.
 */
#define WEIGHT_OF_ANSWER 100
/*
 * The floors search measures from the solution with everything on, however far that is. It leaves a
 * problem to region pruning if it rounds by more than this share of what is at stake.
 */
#define FLOORS_RESOLUTION 1e-6
/* A search that misjudges its own point by this many tolerances has a fault, and not rounding. */
#define FAULT_IN_TOLERANCES 1e6

#endif
