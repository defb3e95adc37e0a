#include "miqp/dense/whole.h"

#include "miqp/dense/branching.h"
#include "miqp/dense/leaps.h"
#include "miqp/dense/window.h"

struct Whole {
    Host *host;
    Incumbent *incumbent;
    Dense dense;
    DenseBest best;
    double known_price; /* the incumbent's, when the two last agreed */
    bool *on;           /* [the problem's n] */
    Leaps *leaps;
    Branching *branching;
};

static Dense open_part_of(Host *host, const Problem *problem)
{
    Matrix graph = problem_matrix(host, problem);
    Window *window = window_create(host, graph.n);

    window_move(window, 0, graph.n);

    Dense all = window_problem(host, window, problem, &graph, NULL);
    Dense open = dense_without_free(host, &all);

    dense_free(host, &all);
    matrix_free(host, &graph);
    return open;
}

Whole *whole_create(Host *host, Incumbent *incumbent, const Relaxed *relaxed)
{
    Whole *whole = HOST_NEW(host, Whole, 1);

    *whole = (Whole){host, incumbent, open_part_of(host, incumbent->problem),
                     .known_price = incumbent->price.cost,
                     .on = HOST_NEW(host, bool, incumbent->problem->tree.n)};
    whole->best = best_from_nodes(host, &whole->dense, incumbent->on);
    if (relaxed)
        whole->branching = branching_create(host, &whole->dense, relaxed, &whole->best);
    else
        whole->leaps = leaps_create(host, &whole->dense, &whole->best);
    return whole;
}

static void take_incumbent(Whole *whole)
{
    for (int i = 0; i < whole->dense.n; i++)
        whole->on[i] = whole->incumbent->on[whole->dense.nodes[i]];
    dense_offer(whole->host, &whole->dense, &whole->best, whole->on);
}

static const bool *best_by_node(Whole *whole)
{
    for (int node = 0; node < whole->incumbent->problem->tree.n; node++)
        whole->on[node] = true;
    for (int i = 0; i < whole->dense.n; i++)
        whole->on[whole->dense.nodes[i]] = whole->best.on[i];
    return whole->on;
}

bool whole_advance(Whole *whole)
{
    Incumbent *incumbent = whole->incumbent;

    if (incumbent->price.cost != whole->known_price)
        take_incumbent(whole);

    double cost_before = whole->best.cost;
    bool is_done = whole->leaps ? leaps_advance(whole->leaps) : branching_advance(whole->branching);

    if (is_done) {
        incumbent_take(whole->host, incumbent, best_by_node(whole));
        return true;
    }
    if (whole->best.cost < cost_before)
        incumbent_offer(whole->host, incumbent, best_by_node(whole));
    whole->known_price = incumbent->price.cost;
    incumbent_bound(incumbent, whole->leaps ? leaps_lower_bound(whole->leaps)
                                            : branching_lower_bound(whole->branching));
    return false;
}
