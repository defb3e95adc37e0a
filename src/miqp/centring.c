#include "miqp/centring.h"

#include "miqp/bounds/incumbent.h"

/* A round takes at least three digits off an offset, or settles the largest of what is left. */
#define MOST_ROUNDS 20
/*
 * The origin is the solution with everything on, but with this ridge on the open choices. Without
 * it, near-equal columns would take huge opposite values, and drag the free variables along.
 */
#define RIDGE 1e-6

Centring centring_create(Host *host, Problem *problem, const Given *given)
{
    int n = problem->tree.n;

    return (Centring){problem, given, HOST_NEW_ZEROED(host, double, n),
                      HOST_NEW_ZEROED(host, bool, n)};
}

void centring_free(Host *host, Centring *centring)
{
    host_free(host, centring->origin);
    host_free(host, centring->is_off);
}

static void settle(Centring *centring, int node, bool on)
{
    centring->problem->variables[node].lambda = 0;
    centring->is_off[node] = !on;
}

static void cut_off_settled(Host *host, Centring *centring)
{
    Tree *tree = &centring->problem->tree;
    const bool *is_off = centring->is_off;

    for (int node = 0; node < tree->n; node++) {
        if (is_off[node])
            centring->problem->variables[node].c = 0;
        for (int k = tree->nodes[node].start; k < tree->nodes[node + 1].start; k++)
            if (is_off[node] || is_off[tree->separator[k]])
                tree->coupling[k] = 0;
        host_step(host, node);
    }
}

/* Fills x[n] with the solution with everything on, and bounds how much dearer an optimum is. */
static double find_stake(Host *host, const Problem *problem, double *x)
{
    int n = problem->tree.n;
    bool *best = HOST_NEW(host, bool, n);
    bool *start = HOST_NEW(host, bool, n);
    Incumbent incumbent = incumbent_create(host, problem, x, best);

    for (int node = 0; node < n; node++) {
        start[node] = square(x[node]) / 2 >= problem->variables[node].lambda;
        host_step(host, node);
    }
    incumbent_offer(host, &incumbent, start);
    for (int node = 0; node < n; node++) {
        start[node] = problem->variables[node].lambda == 0;
        host_step(host, node);
    }
    incumbent_offer(host, &incumbent, start);
    host_free(host, best);
    host_free(host, start);
    return incumbent_gap(&incumbent) + problem_rounding(host, problem, x).total;
}

/*
 * From the solution x with everything on, a variable costs at least lambda if it stays on, and at
 * least x^2 / 2V if it is off, where V is its entry of Q^-1. Returns whether any was settled.
 */
static bool settle_clear_choices(Host *host, Centring *centring)
{
    Problem *problem = centring->problem;
    double *x = HOST_NEW(host, double, problem->tree.n);
    double *inverse = HOST_NEW(host, double, problem->tree.n);
    bool any = false;

    problem->stake = find_stake(host, problem, x);

    double too_dear = SETTLING_MARGIN * problem->stake;
    Factor factor = factor_create(host, &problem->tree, NULL, NULL);

    factor_inverse_diagonal(host, &factor, inverse);
    for (int node = 0; node < problem->tree.n; node++) {
        double lambda = problem->variables[node].lambda;

        if (lambda > 0 && greater(lambda, square(x[node]) / (2 * inverse[node])) > too_dear) {
            settle(centring, node, lambda <= too_dear);
            any = true;
        }
        host_step(host, node);
    }
    cut_off_settled(host, centring);
    factor_free(host, &factor);
    host_free(host, x);
    host_free(host, inverse);
    return any;
}

/* The new c is the gradient at the new origin, so an error in the move itself does no harm. */
static void move_origin(Host *host, Centring *centring)
{
    Problem *problem = centring->problem;
    int n = problem->tree.n;
    double *x = HOST_NEW(host, double, n);
    double *gradient = HOST_NEW(host, double, n);

    for (int node = 0; node < n; node++) {
        x[node] = 1 + (problem->variables[node].lambda > 0 ? RIDGE : 0);
        host_step(host, node);
    }

    Factor factor = factor_create(host, &problem->tree, NULL, x);

    problem_solve_by(host, problem, &factor, x);
    factor_free(host, &factor);
    for (int node = 0; node < n; node++) {
        int i = problem->tree.nodes[node].variable;

        if (problem->variables[node].lambda == 0)
            centring->origin[i] += x[node] / given_stretch(centring->given, i);
        host_step(host, node);
    }
    given_evaluate(host, centring->given, centring->origin, gradient);
    for (int node = 0; node < n; node++) {
        int i = problem->tree.nodes[node].variable;

        if (!centring->is_off[node])
            problem->variables[node].c = gradient[i] / given_stretch(centring->given, i);
        host_step(host, node);
    }
    host_free(host, x);
    host_free(host, gradient);
}

void centre(Host *host, Centring *centring)
{
    Problem *problem = centring->problem;

    for (int round = 0; round < MOST_ROUNDS; round++) {
        double before = problem->rounding.worst;

        if (before <= NEGLIGIBLE_IN_LAMBDAS * problem->least_lambda)
            return;

        bool settled = settle_clear_choices(host, centring);

        move_origin(host, centring);
        problem_measure(host, problem);
        if (!settled && problem->rounding.worst > before / 2)
            return;
    }
}

bool centring_adopt(Host *host, Centring *centring, const bool *on, double least)
{
    Problem *problem = centring->problem;
    bool any = false;

    for (int node = 0; node < problem->tree.n; node++) {
        if (problem->variables[node].lambda >= least) {
            settle(centring, node, on[node]);
            any = true;
        }
        host_step(host, node);
    }
    if (!any)
        return false;
    cut_off_settled(host, centring);
    /* The point that gave it may have had other choices. */
    problem->stake = INFINITY;
    problem_measure(host, problem);
    return true;
}
