#include "miqp/point.h"

#include <float.h>

/* Each gains three digits at least. */
#define MOST_REFINEMENTS 8

/* Adds step[n], by node, to the balanced x[n]. Returns whether it was small enough to be last. */
static bool take_step(Host *host, const Centring *centring, const double *step, double *x)
{
    const Tree *tree = &centring->problem->tree;
    double longest = 0;
    double largest = 0;

    for (int node = 0; node < tree->n; node++) {
        int i = tree->nodes[node].variable;

        x[i] += step[node] / given_stretch(centring->given, i);
        longest = greater(longest, fabs(step[node]));
        largest = greater(largest, fabs(x[i]));
        host_step(host, node);
    }
    return longest <= LAST_STEP * largest;
}

/* Newton's steps from the balanced x[n]. Returns 1/2 x'Qx + c'x at their end. */
static long double refine(Host *host, const Centring *centring, const Factor *factor, double *x)
{
    const Tree *tree = &centring->problem->tree;
    double *gradient = HOST_NEW(host, double, tree->n);
    double *step = HOST_NEW(host, double, tree->n);
    long double cost;
    int n_steps = 0;

    do {
        if (n_steps++ == MOST_REFINEMENTS)
            host_fail(host, STATUS_OUT_OF_RANGE, "problem is too close to singular", RIDGE_HINT,
                      "Refining x does not converge.");
        cost = given_evaluate(host, centring->given, x, gradient);
        for (int node = 0; node < tree->n; node++) {
            int i = tree->nodes[node].variable;

            step[node] = gradient[i] / given_stretch(centring->given, i);
            host_step(host, node);
        }
        cost -= factor_step(host, factor, step);
    } while (!take_step(host, centring, step, x));
    host_free(host, gradient);
    host_free(host, step);
    return cost;
}

/* Turns the solution's x from balanced into the caller's, whose quadratic costs `cost`. */
static void unscale(Host *host, const Centring *centring, const double *lambda, const bool *on,
                    long double cost, MiqpSolution *solution)
{
    const Tree *tree = &centring->problem->tree;
    long double unit = ldexpl(1, centring->given->exponent);
    long double objective = centring->given->squares && cost < 0 ? 0 : cost * unit * unit;
    long double lost = 0; /* the cost of digits that x has no room for */

    for (int node = 0; node < tree->n; node++) {
        int i = tree->nodes[node].variable;
        long double exact = solution->x[i] * unit * centring->given->weights[i];

        solution->z[i] = on[node] && (solution->x[i] != 0 || lambda[i] <= 0);
        /* Adding 0 turns -0 into 0. */
        solution->x[i] = (double)exact + 0.0;
        objective += solution->z[i] ? lambda[i] : 0;
        lost +=
            (exact - solution->x[i]) * (exact - solution->x[i]) * centring->given->q->diagonal[i];
        host_step(host, node);
    }
    solution->objective = (double)objective + 0.0;
    if (!isfinite(solution->objective) || !(lost <= ROUNDING * fabsl(cost) * unit * unit + DBL_MIN))
        host_fail(host, STATUS_OUT_OF_RANGE, "solution is beyond double precision",
                  "Rescale the variables or the objective.", "The objective is about %.3Lg.",
                  objective);
}

void point_solve(Host *host, const Centring *centring, const double *lambda, const bool *on,
                 double *centred, MiqpSolution *solution)
{
    const Problem *problem = centring->problem;
    Factor factor = factor_create(host, &problem->tree, on, NULL);

    for (int k = 0; k < problem->tree.n; k++) {
        centred[k] = problem->variables[k].c;
        solution->x[k] = centring->origin[k];
        host_step(host, k);
    }
    factor_step(host, &factor, centred);
    take_step(host, centring, centred, solution->x);
    unscale(host, centring, lambda, on, refine(host, centring, &factor, solution->x), solution);
    factor_free(host, &factor);
}
