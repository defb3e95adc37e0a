#include "miqp/perspective_search.h"

#include "miqp/bounds/diagonal.h"
#include "miqp/dense/blocks.h"
#include "miqp/dense/polish.h"
#include "miqp/dense/whole.h"

/* Of the choice of d. Further ones gain little beside what branching does. */
#define STAGES 4
/* Of the first windows, and the factors for each round. A block is easier, and one step larger. */
#define FIRST_SIZE 40
#define SIZE_GROWTH 1.4
#define FIRST_NODES 5000
#define NODES_GROWTH 5
#define MOST_NODES 1e9

typedef enum Phase {
    PHASE_DIAGONAL,
    PHASE_POLISH,
    PHASE_BLOCKS,
    PHASE_WHOLE,
} Phase;

struct PerspectiveSearch {
    Host *host;
    Incumbent *incumbent;
    bool wants_bounds;
    Phase phase;
    Relaxed relaxed;
    Diagonal *diagonal;
    int n_stages;
    Polish polish;
    Blocks blocks;
    int size;
    int most_nodes;
    Whole *whole;
};

static void round_to_a_point(PerspectiveSearch *search)
{
    const Relaxed *relaxed = &search->relaxed;
    bool *on = HOST_NEW(search->host, bool, relaxed->graph.n);

    for (int node = 0; node < relaxed->graph.n; node++) {
        on[node] = share_on(&relaxed->hulls[node], relaxed->x[node]) > 0.5;
        host_step(search->host, node);
    }
    incumbent_search_from(search->host, search->incumbent, on);
    host_free(search->host, on);
}

PerspectiveSearch *perspective_search_create(Host *host, Incumbent *incumbent,
                                             const MiqpOptions *options)
{
    PerspectiveSearch *search = HOST_NEW(host, PerspectiveSearch, 1);

    *search = (PerspectiveSearch){
        .host = host,
        .incumbent = incumbent,
        .wants_bounds =
            miqp_accepts_gap(options) || incumbent->problem->tree.n > MOST_DENSE_VARIABLES,
        .relaxed = relaxed_create(host, incumbent->problem),
        .size = FIRST_SIZE,
        .most_nodes = FIRST_NODES,
    };
    if (relax_if_dominant(host, &search->relaxed)) {
        incumbent_bound(incumbent, relaxed_bound(host, &search->relaxed));
        round_to_a_point(search);
    }
    search->diagonal = diagonal_create(host, &search->relaxed);
    incumbent_bound(incumbent, relaxed_bound(host, &search->relaxed));
    return search;
}

static void begin_round(PerspectiveSearch *search)
{
    polish_begin(&search->polish, search->size);
    search->phase = PHASE_POLISH;
}

static void advance_diagonal(PerspectiveSearch *search)
{
    Host *host = search->host;
    bool ends_stage = diagonal_advance(search->diagonal);

    incumbent_bound(search->incumbent, relaxed_bound(host, &search->relaxed));
    if (!ends_stage)
        return;
    round_to_a_point(search);
    if (++search->n_stages < STAGES)
        return;
    diagonal_free(search->diagonal);
    search->polish = polish_create(host, search->incumbent, &search->relaxed);
    if (search->wants_bounds)
        search->blocks = blocks_create(host, search->incumbent, &search->relaxed);
    begin_round(search);
}

static void end_polish(PerspectiveSearch *search)
{
    search->size = (int)lesser(search->size * SIZE_GROWTH, MOST_DENSE_VARIABLES);
    if (search->relaxed.graph.n <= search->size || !search->wants_bounds) {
        search->whole = whole_create(search->host, search->incumbent, &search->relaxed);
        search->phase = PHASE_WHOLE;
    } else {
        blocks_begin(&search->blocks, search->size);
        search->phase = PHASE_BLOCKS;
    }
}

static void end_round(PerspectiveSearch *search)
{
    search->most_nodes = (int)lesser(search->most_nodes * (double)NODES_GROWTH, MOST_NODES);
    begin_round(search);
}

bool perspective_search_advance(PerspectiveSearch *search)
{
    switch (search->phase) {
    case PHASE_DIAGONAL:
        advance_diagonal(search);
        break;
    case PHASE_POLISH:
        if (polish_advance(&search->polish, search->most_nodes))
            end_polish(search);
        break;
    case PHASE_BLOCKS:
        if (blocks_advance(&search->blocks, search->most_nodes))
            end_round(search);
        break;
    case PHASE_WHOLE:
        return whole_advance(search->whole);
    }
    return false;
}
