#include "miqp/factor.h"

#include <string.h>

void factor_solve(Host *host, const Problem *problem, const bool *on, double shift, double *x)
{
    const Tree *tree = &problem->tree;
    double *multipliers = HOST_NEW(host, double, tree->nodes[tree->n].start);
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
        row[d + 1] -= shift;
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

        x[node] = -row[0] * inverse;
        for (int j = 0; j < d; j++)
            multipliers[tree->nodes[node].start + j] = row[j + 1] * inverse;
        HOST_RESERVE(host, stack, capacity, height + quadratic_size(d));
        quadratic_minimise_last(stack + height, bag, d);
        height += d > 0 ? quadratic_size(d) : 0;
        host_work(host, quadratic_size(d));
    }
    for (int node = tree->n - 1; node >= 0; node--) {
        for (int k = tree->nodes[node].start; k < tree->nodes[node + 1].start; k++)
            x[node] -= multipliers[k] * x[tree->separator[k]];
        host_step(host, node);
    }
    host_free(host, multipliers);
    host_free(host, bag);
    host_free(host, stack);
}
