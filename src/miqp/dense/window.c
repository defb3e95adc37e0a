#include "miqp/dense/window.h"

Window *window_create(Host *host, int n)
{
    Window *window = HOST_NEW(host, Window, 1);

    window->count = 0;
    window->places = HOST_NEW(host, int, n);
    for (int node = 0; node < n; node++) {
        window->places[node] = OUTSIDE;
        host_step(host, node);
    }
    return window;
}

void window_move(Window *window, int first, int end)
{
    while (window->count > 0)
        window->places[window->nodes[--window->count]] = OUTSIDE;
    for (int node = first; node < end; node++)
        window_add(window, node);
}

Dense window_problem(Host *host, const Window *window, const Problem *problem, const Matrix *graph,
                     const double *x)
{
    Dense dense = dense_create(host, window->count);

    for (int i = 0; i < dense.n; i++) {
        int node = window->nodes[i];

        dense.nodes[i] = node;
        dense.c[i] = problem->variables[node].c;
        dense.lambda[i] = problem->variables[node].lambda;
        dense_row(&dense, i)[i] = 1;
        for (int k = graph->start[node]; k < graph->start[node + 1]; k++) {
            int other = graph->neighbour[k];

            if (window->places[other] == OUTSIDE)
                dense.c[i] += graph->value[k] * x[other];
            else
                dense_row(&dense, i)[window->places[other]] = graph->value[k];
            host_work(host, 1);
        }
    }
    return dense;
}

DenseBest best_from_nodes(Host *host, const Dense *dense, const bool *on)
{
    DenseBest best = {.on = HOST_NEW(host, bool, dense->n)};

    for (int i = 0; i < dense->n; i++)
        best.on[i] = on[dense->nodes[i]];
    best.cost = dense_solve(host, dense, best.on, NULL);
    return best;
}
