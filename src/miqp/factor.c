#include "miqp/factor.h"

#include <string.h>

Factor factor_create(Host *host, const Problem *problem, const bool *on, Shift shift)
{
    const Tree *tree = &problem->tree;
    double *multipliers = HOST_NEW(host, double, tree->nodes[tree->n].start);
    double *inverses = HOST_NEW(host, double, tree->n);
    double *bag = HOST_NEW(host, double, quadratic_size(tree->width + 1));
    size_t capacity = quadratic_size(tree->width);
    double *stack = HOST_NEW(host, double, capacity);
    size_t height = 0;

    for (int node = 0; node < tree->n; node++) {
        int d = separator_size(tree, node);
        double *row = bag + quadratic_size(d);

        memset(bag, 0, quadratic_size(d + 1) * sizeof(double));
        FOR_EACH_CHILD (child, tree, node) {
            int size = separator_size(tree, child);

            height -= quadratic_size(size);
            quadratic_add(bag, stack + height, size, places_of(tree, child));
            host_work(host, quadratic_size(size));
        }
        problem_add_terms(problem, node, bag);
        row[d + 1] += shift.all + (problem->variables[node].lambda > 0 ? shift.open : 0);
        if (on && !on[node]) {
            memset(row, 0, (d + 1) * sizeof(double));
            row[d + 1] = 1;
        }
        if (!(row[d + 1] > 0))
            host_fail(host, STATUS_INVALID_INPUT, "q is not positive definite",
                      "If it is singular or nearly so, add a small number to its diagonal.",
                      "Its factorisation breaks down at variable %d.",
                      tree->nodes[node].variable + 1);

        double inverse = 1 / row[d + 1];

        inverses[node] = on && !on[node] ? 0 : inverse;
        for (int j = 0; j < d; j++)
            multipliers[tree->nodes[node].start + j] = row[j + 1] * inverse;
        HOST_RESERVE(host, stack, capacity, height + quadratic_size(d));
        quadratic_minimise_last(stack + height, bag, d);
        height += d > 0 ? quadratic_size(d) : 0;
        host_work(host, quadratic_size(d));
    }
    host_free(host, bag);
    host_free(host, stack);
    return (Factor){tree, multipliers, inverses};
}

void factor_free(Host *host, Factor *factor)
{
    host_free(host, factor->multipliers);
    host_free(host, factor->inverses);
}

double factor_step(Host *host, const Factor *factor, double *x)
{
    const Tree *tree = factor->tree;
    double gain = 0;

    for (int node = 0; node < tree->n; node++) {
        double slope = x[node];

        for (int k = tree->nodes[node].start; k < tree->nodes[node + 1].start; k++)
            x[tree->separator[k]] -= factor->multipliers[k] * slope;
        x[node] = -slope * factor->inverses[node];
        gain -= slope * x[node] / 2;
        host_step(host, node);
    }
    for (int node = tree->n - 1; node >= 0; node--) {
        for (int k = tree->nodes[node].start; k < tree->nodes[node + 1].start; k++)
            x[node] -= factor->multipliers[k] * x[tree->separator[k]];
        host_step(host, node);
    }
    return gain;
}

/* Takahashi's recurrence, which needs only the entries of Q^-1 at the places of L's. */
void factor_inverse_diagonal(Host *host, const Factor *factor, double *diagonal)
{
    const Tree *tree = factor->tree;
    const double *multipliers = factor->multipliers;
    double *entries = HOST_NEW(host, double, tree->nodes[tree->n].start);

    for (int node = tree->n - 1; node >= 0; node--) {
        int start = tree->nodes[node].start;
        int end = tree->nodes[node + 1].start;

        for (int low = start; low < end; low++) {
            int between = tree->nodes[tree->separator[low]].start;

            entries[low] = -multipliers[low] * diagonal[tree->separator[low]];
            for (int high = start; high < low; high++) {
                /* A separator is a clique, so its lower nodes have the higher ones in theirs. */
                while (tree->separator[between] != tree->separator[high])
                    between++;
                entries[high] -= multipliers[low] * entries[between];
                entries[low] -= multipliers[high] * entries[between];
            }
        }
        diagonal[node] = factor->inverses[node];
        for (int k = start; k < end; k++)
            diagonal[node] -= multipliers[k] * entries[k];
        host_work(host, quadratic_size(end - start));
    }
    host_free(host, entries);
}

void factor_solve(Host *host, const Problem *problem, const bool *on, Shift shift, double *x)
{
    Factor factor = factor_create(host, problem, on, shift);

    for (int node = 0; node < problem->tree.n; node++) {
        x[node] = problem->variables[node].c;
        host_step(host, node);
    }
    factor_step(host, &factor, x);
    factor_free(host, &factor);
}
