#include "miqp/dense/polish.h"

#include <string.h>

#include "miqp/dense/branching.h"

/* An offer factorises the whole problem, so a pass makes only so many. */
#define OFFERS_PER_PASS 8

Polish polish_create(Host *host, Incumbent *incumbent, const Relaxed *relaxed)
{
    int n = relaxed->graph.n;

    return (Polish){host,
                    incumbent,
                    relaxed,
                    window_create(host, n),
                    .on = HOST_NEW(host, bool, n),
                    .x = HOST_NEW(host, double, n)};
}

void polish_begin(Polish *polish, int size)
{
    const Problem *problem = polish->incumbent->problem;

    memcpy(polish->on, polish->incumbent->on, problem->tree.n * sizeof(bool));
    problem_solve(polish->host, problem, polish->on, polish->x);
    polish->size = size;
    polish->first = 0;
}

/* Breadth first through the variables that are on, until the window has `most`. */
static void add_followers(const Polish *polish, int most)
{
    const Matrix *graph = &polish->relaxed->graph;
    Window *window = polish->window;

    for (int i = 0; i < window->count; i++) {
        int node = window->nodes[i];

        for (int k = graph->start[node]; k < graph->start[node + 1] && window->count < most; k++) {
            int other = graph->neighbour[k];

            if (polish->on[other] && window->places[other] == OUTSIDE)
                window_add(window, other);
            host_work(polish->host, 1);
        }
    }
}

static void adopt(Polish *polish, const Dense *all, const Dense *open, const bool *open_on)
{
    bool on[MOST_DENSE_VARIABLES];
    double x[MOST_DENSE_VARIABLES];

    for (int i = 0; i < open->n; i++)
        polish->on[open->nodes[i]] = open_on[i];
    for (int i = 0; i < all->n; i++)
        on[i] = polish->on[all->nodes[i]];
    dense_solve(polish->host, all, on, x);
    for (int i = 0; i < all->n; i++)
        polish->x[all->nodes[i]] = x[i];
}

static void solve_window(Polish *polish, int end, int most_nodes)
{
    Host *host = polish->host;

    window_move(polish->window, polish->first, end);
    add_followers(polish, lesser_int(2 * polish->size, MOST_DENSE_VARIABLES));

    Dense all = window_problem(host, polish->window, polish->incumbent->problem,
                               &polish->relaxed->graph, polish->x);

    for (int i = end - polish->first; i < all.n; i++)
        all.lambda[i] = 0;

    Dense open = dense_without_free(host, &all);
    DenseBest best = best_from_nodes(host, &open, polish->on);
    double cost_before = best.cost;

    branch_briefly(host, &open, polish->relaxed, &best, most_nodes);
    if (best.cost < cost_before)
        adopt(polish, &all, &open, best.on);
    polish->gain += cost_before - best.cost;
    host_free(host, best.on);
    dense_free(host, &open);
    dense_free(host, &all);
}

bool polish_advance(Polish *polish, int most_nodes)
{
    int n = polish->relaxed->graph.n;
    int end = lesser_int(polish->first + polish->size, n);
    int stretch = n / OFFERS_PER_PASS + 1;
    int next = polish->first + polish->size / 2;

    solve_window(polish, end, most_nodes);
    if (polish->gain > 0 && (end == n || next / stretch > polish->first / stretch)) {
        incumbent_offer(polish->host, polish->incumbent, polish->on);
        polish->gain = 0;
    }
    polish->first = next;
    return end == n;
}
