#include "miqp/components.h"

#include "miqp/dense/dense.h"
#include "miqp/shares.h"

/* The nodes of a part are runs of whole components. */
typedef struct Part {
    int count;
    int *nodes; /* [count] ascending */
} Part;

typedef struct Tally {
    Host *host;
    const Problem *problem;
    MiqpOptions options; /* with what is left of the work and the gap */
    int nodes_left;
    RaceResult result;
} Tally;

/* A component is the subtree of a root. Returns its end, and whether it is to be searched apart. */
static int next_component(Host *host, const Tree *tree, int first, bool *is_apart)
{
    int end = first;
    int width = 0;

    for (; separator_size(tree, end) > 0; end++) {
        width = greater_int(width, separator_size(tree, end));
        host_step(host, end);
    }
    host_work(host, 1);
    *is_apart =
        width > MIQP_MAX_WIDTH || (width >= BRANCHING_WIDTH && end - first < MOST_DENSE_VARIABLES);
    return end + 1;
}

static Problem problem_of_part(Host *host, const Problem *whole, Part part)
{
    Problem problem = *whole;

    problem.tree = tree_of_components(host, &whole->tree, part.nodes, part.count);
    problem.variables = HOST_NEW(host, Variable, part.count);
    for (int k = 0; k < part.count; k++) {
        problem.variables[k] = whole->variables[part.nodes[k]];
        host_step(host, k);
    }
    return problem;
}

static void add_result(Tally *tally, const RaceResult *part, double weight)
{
    RaceResult *sum = &tally->result;

    sum->stop = sum->stop == STOP_NONE ? part->stop : sum->stop;
    sum->gap += part->gap;
    sum->claimed += part->claimed;
    sum->lost_in_ties += part->lost_in_ties;
    sum->stats.max_pieces = greater_int(sum->stats.max_pieces, part->stats.max_pieces);
    sum->stats.max_states = greater_int(sum->stats.max_states, part->stats.max_states);
    sum->stats.mean_pieces += weight * part->stats.mean_pieces;
    sum->stats.mean_states += weight * part->stats.mean_states;
    sum->stats.work += part->stats.work;
    sum->stats.optimal &= part->stats.optimal;
}

/* A part gets its share of what is left. It may take all the work if only a full answer will do. */
static void search_part(Tally *tally, Part part, bool *on)
{
    Host *host = tally->host;
    Problem problem = problem_of_part(host, tally->problem, part);
    bool *part_on = HOST_NEW(host, bool, part.count);
    double share = (double)part.count / tally->nodes_left;
    MiqpOptions options = tally->options;

    options.gap *= share;
    if (options.accepts_best)
        options.max_work *= share;
    else if (tally->result.stop != STOP_NONE && options.gap == 0)
        options.max_work = 0; /* the call will fail */

    RaceResult result = race_searches(host, &problem, &options, part_on);

    add_result(tally, &result, (double)part.count / tally->problem->tree.n);
    tally->nodes_left -= part.count;
    tally->options.max_work -= result.stats.work;
    tally->options.gap = greater(tally->options.gap - ldexp(result.gap, 2 * problem.exponent), 0);
    for (int k = 0; k < part.count; k++) {
        on[part.nodes[k]] = part_on[k];
        host_step(host, k);
    }
    host_free(host, part_on);
    problem_free(host, &problem);
}

static void add_nodes(Host *host, Part *part, int first, int end)
{
    for (int node = first; node < end; node++) {
        part->nodes[part->count++] = node;
        host_step(host, node);
    }
}

RaceResult search_components(Host *host, const Problem *problem, const MiqpOptions *options,
                             bool *on)
{
    const Tree *tree = &problem->tree;
    bool is_apart;

    if (tree->width < BRANCHING_WIDTH || next_component(host, tree, 0, &is_apart) == tree->n)
        return race_searches(host, problem, options, on);

    Tally tally = {
        host, problem, *options, tree->n, {.stats = {.width = tree->width, .optimal = true}}};
    Part part = {0, HOST_NEW(host, int, tree->n)};

    /* The narrow ones go first, as they usually leave most of their share. */
    for (int first = 0, end; first < tree->n; first = end) {
        end = next_component(host, tree, first, &is_apart);
        if (!is_apart)
            add_nodes(host, &part, first, end);
    }
    if (part.count > 0)
        search_part(&tally, part, on);
    for (int first = 0, end; first < tree->n; first = end) {
        end = next_component(host, tree, first, &is_apart);
        if (is_apart) {
            part.count = 0;
            add_nodes(host, &part, first, end);
            search_part(&tally, part, on);
        }
    }
    host_free(host, part.nodes);
    return tally.result;
}
