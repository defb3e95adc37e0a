#include "miqp/bounds/incumbent.h"

#include <string.h>

/* Each round factorises once, and nearly all of the gain comes in the first few. */
#define MOST_ROUNDS 12

static Price price_of(Host *host, const Incumbent *incumbent, const bool *on, const double *x)
{
    const Problem *problem = incumbent->problem;
    const Tree *tree = &problem->tree;
    const double *centre = incumbent->centre;
    long double cost = 0;
    Price price = {0};

    for (int node = 0; node < tree->n; node++) {
        double lambda = on[node] ? problem->variables[node].lambda : 0;
        long double u = (long double)x[node] - centre[node];
        long double row = u / 2;

        for (int k = tree->nodes[node].start; k < tree->nodes[node + 1].start; k++)
            row += tree->coupling[k] *
                   ((long double)x[tree->separator[k]] - centre[tree->separator[k]]);
        cost += row * u + lambda;
        price.rounding += ROUNDING * (fabs((double)u) * (fabs((double)u) + fabs(x[node])) + lambda);
        host_work(host, 2 + separator_size(tree, node));
    }
    price.cost = (double)cost;
    return price;
}

/* Also leaves the solution for on[n] in x[n]. */
static Price offer(Host *host, Incumbent *incumbent, const bool *on, double *x)
{
    problem_solve(host, incumbent->problem, on, x);

    Price price = price_of(host, incumbent, on, x);

    if (price.cost < incumbent->price.cost) {
        memcpy(incumbent->on, on, incumbent->problem->tree.n * sizeof(bool));
        incumbent->price = price;
    }
    return price;
}

Incumbent incumbent_create(Host *host, const Problem *problem, double *centre, bool *on)
{
    int n = problem->tree.n;
    Incumbent incumbent = {.problem = problem, .centre = centre, .on = on};
    long double base = 0;

    problem_solve(host, problem, NULL, incumbent.centre);
    for (int node = 0; node < n; node++) {
        on[node] = true;
        base += problem->variables[node].c * centre[node] / 2;
        host_step(host, node);
    }
    incumbent.base = (double)base;
    incumbent.price = price_of(host, &incumbent, on, incumbent.centre);
    return incumbent;
}

Price incumbent_offer(Host *host, Incumbent *incumbent, const bool *on)
{
    double *x = HOST_NEW(host, double, incumbent->problem->tree.n);
    Price price = offer(host, incumbent, on, x);

    host_free(host, x);
    return price;
}

void incumbent_take(Host *host, Incumbent *incumbent, const bool *on)
{
    incumbent->price = incumbent_offer(host, incumbent, on);
    memcpy(incumbent->on, on, incumbent->problem->tree.n * sizeof(bool));
}

/*
 * Moves each variable in turn to its best value, or to 0, given all others. pulls[n] is scratch.
 * Returns whether any was switched.
 */
static bool switch_variables(Host *host, const Problem *problem, bool *on, double *x, double *pulls)
{
    const Tree *tree = &problem->tree;
    bool switched = false;

    memset(pulls, 0, tree->n * sizeof(double));
    for (int node = 0; node < tree->n; node++) {
        const Variable *variable = &problem->variables[node];
        double pull = pulls[node] + variable->c;

        for (int k = tree->nodes[node].start; k < tree->nodes[node + 1].start; k++)
            pull += tree->coupling[k] * x[tree->separator[k]];

        bool pays = pull * pull / 2 >= variable->lambda;

        switched |= pays != on[node];
        on[node] = pays;
        x[node] = pays ? -pull : 0;
        for (int k = tree->nodes[node].start; k < tree->nodes[node + 1].start; k++)
            pulls[tree->separator[k]] += tree->coupling[k] * x[node];
        host_work(host, 2 + separator_size(tree, node));
    }
    return switched;
}

void incumbent_search_from(Host *host, Incumbent *incumbent, bool *on)
{
    double *x = HOST_NEW(host, double, incumbent->problem->tree.n);
    double *pulls = HOST_NEW(host, double, incumbent->problem->tree.n);
    int round = 0;

    do
        offer(host, incumbent, on, x);
    while (++round < MOST_ROUNDS && switch_variables(host, incumbent->problem, on, x, pulls));
    host_free(host, x);
    host_free(host, pulls);
}
