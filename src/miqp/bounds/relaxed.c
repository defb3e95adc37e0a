#include "miqp/bounds/relaxed.h"

/* Any x gives a bound, and the next call goes on where this one ends. */
#define MOST_SWEEPS 100

Relaxed relaxed_create(Host *host, const Problem *problem)
{
    int n = problem->tree.n;

    return (Relaxed){problem, problem_matrix(host, problem), HOST_NEW(host, Hull, n),
                     HOST_NEW_ZEROED(host, double, n), HOST_NEW(host, double, n)};
}

/* Sums g afresh. Returns by how much its rounding can move the bound. */
static double renew_gradient(Host *host, Relaxed *relaxed)
{
    const Matrix *graph = &relaxed->graph;
    double rounding = 0;

    for (int i = 0; i < graph->n; i++) {
        const Hull *hull = &relaxed->hulls[i];
        double c = relaxed->problem->variables[i].c;
        double g = c + (1 - hull->d) * relaxed->x[i];
        double terms = fabs(c) + fabs(relaxed->x[i]);

        for (int k = graph->start[i]; k < graph->start[i + 1]; k++) {
            double term = graph->value[k] * relaxed->x[graph->neighbour[k]];

            g += term;
            terms += fabs(term);
        }
        relaxed->g[i] = g;
        rounding += bound_rounding(hull, relaxed->x[i], g, COST_SAFETY * terms);
        host_work(host, 2 + matrix_degree(graph, i) / 4);
    }
    return rounding;
}

static void sweep(Host *host, Relaxed *relaxed)
{
    const Matrix *graph = &relaxed->graph;

    for (int i = 0; i < graph->n; i++) {
        double r = 1 - relaxed->hulls[i].d;
        double best = hull_minimum(&relaxed->hulls[i], r, r * relaxed->x[i] - relaxed->g[i]);
        double step = best - relaxed->x[i];

        host_work(host, 3 + (step != 0 ? matrix_degree(graph, i) / 6 : 0));
        if (step == 0)
            continue;
        relaxed->x[i] = best;
        relaxed->g[i] += r * step;
        for (int k = graph->start[i]; k < graph->start[i + 1]; k++)
            relaxed->g[graph->neighbour[k]] += graph->value[k] * step;
    }
}

static Bracket bracket_of(Host *host, const Relaxed *relaxed)
{
    long double dual = 0;
    long double primal = 0;

    for (int i = 0; i < relaxed->graph.n; i++) {
        double c = relaxed->problem->variables[i].c;
        double x = relaxed->x[i];
        double quadratic = x * (relaxed->g[i] - c) / 2;

        dual += lesser(reduced_cost(&relaxed->hulls[i], relaxed->g[i]), 0) - quadratic;
        primal += hull_at(&relaxed->hulls[i], x) + c * x + quadratic;
        host_step(host, i);
    }
    return (Bracket){(double)dual, (double)primal};
}

Bracket relaxed_solve(Host *host, Relaxed *relaxed, const double *d, double tolerance)
{
    Bracket bracket;
    int n_sweeps = 0;

    for (int i = 0; i < relaxed->graph.n; i++) {
        relaxed->hulls[i] = hull_of(d[i], relaxed->problem->variables[i].lambda);
        host_work(host, 2);
    }
    renew_gradient(host, relaxed);
    do {
        sweep(host, relaxed);
        bracket = bracket_of(host, relaxed);
    } while (++n_sweeps < MOST_SWEEPS && bracket.primal - bracket.dual > tolerance);
    return bracket;
}

double relaxed_bound(Host *host, Relaxed *relaxed)
{
    double rounding = renew_gradient(host, relaxed);

    return bracket_of(host, relaxed).dual - rounding;
}
