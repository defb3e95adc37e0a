#include "miqp/shares.h"

#include "miqp/dense/dense.h"

/* Region pruning runs alone for this much work, plus some for each node and each that is done. */
#define HEAD_START 2e5
#define HEAD_START_PER_NODE 700
#define HEAD_START_PER_NODE_DONE 3000
/* Beyond that it gets these shares of the floors' work: if its end seems near, and if not. */
#define HOPEFUL_SHARE 1
#define LEAST_SHARE 0.125

/* The work on the tree doubles with each unit of width. At this one, branching gets as much. */
#define EVEN_WIDTH 12
#define MOST_SHARE 16
/* Branching can hope for a proof up to so many choices for each unit of width. */
#define CHOICES_FOR_LEAPS 3
#define CHOICES_FOR_PERSPECTIVE 12

Shares shares_for(Host *host, const Problem *problem, const MiqpOptions *options)
{
    const Tree *tree = &problem->tree;
    bool is_narrow = tree->width <= MIQP_MAX_WIDTH;
    bool is_small = tree->n <= MOST_DENSE_VARIABLES && tree->width >= BRANCHING_WIDTH;
    Shares shares = {tree->n, .of_branching = clamp(
                                  ldexp(1, lesser_int(tree->width, MIQP_MAX_WIDTH) - EVEN_WIDTH),
                                  LEAST_SHARE, MOST_SHARE)};
    int n_choices = 0;

    for (int node = 0; is_small && node < tree->n; node++) {
        n_choices += problem->variables[node].lambda > 0;
        host_step(host, node);
    }
    shares.runs[SEARCH_REGIONS] = shares.runs[SEARCH_FLOORS] = is_narrow;
    shares.runs[SEARCH_LEAPS] = is_small && n_choices <= CHOICES_FOR_LEAPS * tree->width;
    shares.runs[SEARCH_PERSPECTIVE] =
        !is_narrow || miqp_accepts_gap(options) ||
        (is_small && n_choices <= CHOICES_FOR_PERSPECTIVE * tree->width);

    bool is_on_tree = options->search == SEARCH_REGIONS || options->search == SEARCH_FLOORS;
    bool is_forced = options->search != SEARCH_ANY && (is_narrow || !is_on_tree);

    for (MiqpSearch search = SEARCH_REGIONS; is_forced && search < SEARCHES; search++)
        shares.runs[search] = search == options->search;
    return shares;
}

static bool is_running(const Shares *shares, const Standings *standings, MiqpSearch search)
{
    return shares->runs[search] && !standings->has_stopped[search];
}

static double head_start(const Shares *shares, const Standings *standings)
{
    return HEAD_START + (double)HEAD_START_PER_NODE * shares->n +
           (double)HEAD_START_PER_NODE_DONE * standings->regions_done;
}

static MiqpSearch turn_on_tree(const Shares *shares, const Standings *standings)
{
    if (!is_running(shares, standings, SEARCH_REGIONS))
        return is_running(shares, standings, SEARCH_FLOORS) ? SEARCH_FLOORS : SEARCHES;
    if (!is_running(shares, standings, SEARCH_FLOORS))
        return SEARCH_REGIONS;

    double joins = standings->regions_next_joins;
    double excess = standings->work[SEARCH_REGIONS] + joins - head_start(shares, standings);
    double floors = standings->work[SEARCH_FLOORS];

    return excess <= LEAST_SHARE * floors ||
                   greater(excess, standings->regions_to_come + joins) <= HOPEFUL_SHARE * floors
               ? SEARCH_REGIONS
               : SEARCH_FLOORS;
}

static MiqpSearch turn_of_branching(const Shares *shares, const Standings *standings)
{
    if (!is_running(shares, standings, SEARCH_LEAPS))
        return is_running(shares, standings, SEARCH_PERSPECTIVE) ? SEARCH_PERSPECTIVE : SEARCHES;
    return is_running(shares, standings, SEARCH_PERSPECTIVE) &&
                   standings->work[SEARCH_PERSPECTIVE] < standings->work[SEARCH_LEAPS]
               ? SEARCH_PERSPECTIVE
               : SEARCH_LEAPS;
}

MiqpSearch whose_turn(const Shares *shares, const Standings *standings)
{
    MiqpSearch on_tree = turn_on_tree(shares, standings);
    MiqpSearch branching = turn_of_branching(shares, standings);

    if (on_tree == SEARCHES || branching == SEARCHES)
        return on_tree == SEARCHES ? branching : on_tree;

    double tree_work = standings->work[SEARCH_REGIONS] + standings->work[SEARCH_FLOORS];

    return standings->work[branching] + head_start(shares, standings) <
                   shares->of_branching * tree_work
               ? branching
               : on_tree;
}
