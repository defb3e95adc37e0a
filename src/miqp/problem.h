/*
 * The problem as the searches see it: by node, with a unit diagonal, scaled so that the
 * caller's c is near 1 at most, and measured from an origin that centring.h may have moved.
 *
 * All pruning rests on this: at an optimum no single variable can be switched with gain. With
 * g = Qx + c and s = sqrt(2 lambda), a variable that is on has g = 0 and |x| >= s, and one that is
 * off has |g| <= s.
 */
#ifndef MIQPTW_MIQP_PROBLEM_H
#define MIQPTW_MIQP_PROBLEM_H

#include <math.h>

#include "core/numbers.h"
#include "miqp/quadratic.h"
#include "miqp/tolerances.h"
#include "miqp/graph/factor.h"

typedef struct Variable {
    double c;
    double lambda;          /* 0 if it is free */
    double threshold;       /* s */
    double gradient_centre; /* g is within gradient_radius of this */
    double gradient_radius;
    double rounding;   /* the part of that which allows for rounding, and holds when it is on too */
    double root_error; /* the root of a cost that rounding can hide in its bags */
} Variable;

/* What rounding may do to the cost of a point. */
typedef struct Rounding {
    double worst; /* at any one node */
    double total;
} Rounding;

typedef struct Problem {
    Tree tree;
    Variable *variables;      /* [n] by node */
    int exponent;             /* x = 2^exponent * the scaled x / sqrt(the diagonal) */
    double most_pull;         /* no pull is further than this from its zonotope's centre */
    long double settled_cost; /* the lambdas of variables that were found to be on, and made free */
    double tie;               /* costs this close count as equal */
    double widest_tie;        /* and up to this much further apart, if their terms are large */
    double least_lambda;      /* of those above 0; INFINITY if all variables are free */
    double stake;      /* an optimum costs at most this over the relaxation; INFINITY if unknown */
    Rounding rounding; /* at the solution with everything on */
} Problem;

/* c and lambda have n elements. `largest_wide` is as for choose_order(). */
Problem problem_create(Host *host, const Matrix *matrix, const double *c, const double *lambda,
                       int largest_wide);
void problem_free(Host *host, Problem *problem);

/*
 * Sets the gradient radii and allowances. Returns NO_NODE, or else the variable at which the matrix
 * turns out not to be positive definite.
 */
int problem_first_measure(Host *host, Problem *problem);

/* Renews them after c, lambda or the couplings have changed. */
void problem_measure(Host *host, Problem *problem);

/* Fills x[n] with the minimum on the factor's variables, which is 0 on the others. */
void problem_solve_by(Host *host, const Problem *problem, const Factor *factor, double *x);

/* The same on those of on[n], or on all for NULL. */
void problem_solve(Host *host, const Problem *problem, const bool *on, double *x);

/* Q by node. */
Matrix problem_matrix(Host *host, const Problem *problem);

/* Near the geometric mean of the lambdas above 0, or 1 if there are none. */
double problem_typical_lambda(Host *host, const Problem *problem);

/* x[n] is by node. */
Rounding problem_rounding(Host *host, const Problem *problem, const double *x);

/* The two conditions, for a cost whose second derivative in this variable is `curvature`. */
static inline double least_size(const Variable *variable, double curvature)
{
    return greater(variable->threshold * (1 - REGION_SAFETY) - variable->root_error, 0) /
           sqrt(curvature);
}

static inline double most_gradient(const Variable *variable, double curvature)
{
    return (variable->threshold * (1 + REGION_SAFETY) + variable->root_error) * sqrt(curvature);
}

/* Each term of the objective belongs to its lowest node. This adds a node's to its bag. */
static inline void problem_add_terms(const Problem *problem, int node, double *bag)
{
    int d = separator_size(&problem->tree, node);
    const double *coupling = problem->tree.coupling + problem->tree.nodes[node].start;
    double *row = bag + quadratic_size(d);

    row[0] += problem->variables[node].c;
    for (int j = 0; j < d; j++)
        row[j + 1] += coupling[j];
    row[d + 1] += 1;
}

#endif
