/*
 * Nodes are taken children first. A wide node leaves states on a stack and a narrow one a
 * univariate function, so a node finds its children's on top of the two.
 */
#include "miqp/regions/dp.h"

#include "core/invariant.h"
#include "miqp/regions/prune.h"
#include "miqp/regions/screen.h"
#include "miqp/regions/univariates.h"
#include "miqp/worker.h"

/* A join may overshoot the limit by this factor before it is pruned. */
#define JOIN_ALLOWANCE 4
#define WORK_PER_PAIR 200

struct Dp {
    Host *host;
    const Problem *problem;
    const MiqpOptions *options;
    Problem screened;
    bool *on;
    MiqpStats *stats;
    int max_states;
    Screening screening;
    Trace trace;
    Univariates univariates;
    Pruner pruner;
    States *stack; /* those above its height only keep their memory for reuse */
    int height;
    int n_created;
    int capacity;
    States bag;
    States part;
    States sum;
    long double objective; /* all that has been taken out of the costs */

    /* The current node. */
    int node;
    int d;
    const Variable *variables[MAX_BAG];
};

static void prune_and_tidy(Dp *dp, States *states, const Stored *complement, int deciding)
{
    prune(&dp->pruner, states, complement, dp->variables, deciding);
    if (states->count == 0)
        worker_give_up(dp->host, STOP_PRECISION);
    if (states->count > dp->max_states)
        worker_give_up(dp->host, STOP_PIECES);
    dp->objective += states_tidy(dp->host, states);
}

static void join_part(Dp *dp)
{
    if (!states_join(&dp->trace, &dp->bag, &dp->part, JOIN_ALLOWANCE * dp->max_states, &dp->sum))
        worker_give_up(dp->host, STOP_PIECES);
    states_swap(&dp->bag, &dp->sum);
}

/* Sums the wide children in dp->bag. The last join is pruned only if `more_follows`. */
static void join_wide_children(Dp *dp, int n_wide, bool more_follows)
{
    const Tree *tree = &dp->problem->tree;
    int n_joined = 0;

    FOR_EACH_CHILD (child, tree, dp->node) {
        if (!is_wide(tree, child))
            continue;

        const Stored *complement =
            n_wide > 1 ? complements_take_join(&dp->screening.complements, dp->d) : NULL;

        states_embed(dp->host, &dp->stack[--dp->height], places_of(tree, child), dp->d,
                     n_joined ? &dp->part : &dp->bag);
        if (n_joined++ == 0)
            continue;
        join_part(dp);
        if (n_joined < n_wide || more_follows)
            prune_and_tidy(dp, &dp->bag, complement, NO_VARIABLE);
    }
}

static void count_pieces(Dp *dp, int n_pieces, int n_states)
{
    dp->stats->mean_pieces += n_pieces;
    dp->stats->mean_states += n_states;
    dp->stats->max_pieces = greater_int(dp->stats->max_pieces, n_pieces);
    dp->stats->max_states = greater_int(dp->stats->max_states, n_states);
}

static States *push_states(Dp *dp)
{
    if (dp->height == dp->n_created) {
        HOST_RESERVE(dp->host, dp->stack, dp->capacity, dp->n_created + 1);
        dp->stack[dp->n_created++] = (States){0};
    }
    return &dp->stack[dp->height++];
}

static void take_wide_node(Dp *dp, int n_wide, int n_narrow)
{
    const Stored *complement = complement_of(&dp->screening.complements, dp->node);

    join_wide_children(dp, n_wide, n_narrow > 0);
    if (n_narrow > 0 || n_wide == 0) {
        univariates_sum(&dp->univariates, n_narrow);
        univariates_pop_as_states(&dp->univariates, dp->variables[dp->d - 1], dp->d,
                                  n_wide ? &dp->part : &dp->bag);
        if (n_wide)
            join_part(dp);
    }

    States *states = push_states(dp);

    states_eliminate(&dp->trace, dp->problem, dp->node, &dp->bag, states);
    do {
        Mask undecided = (bit(states->d) - 1) & ~states->decided;

        /* The variable that leaves soonest is usually the one that is best pinned down. */
        prune_and_tidy(dp, states, complement,
                       undecided ? 63 - __builtin_clzll(undecided) : NO_VARIABLE);
    } while (states->decided != bit(states->d) - 1);
    INVARIANT(states->d == separator_size(&dp->problem->tree, dp->node) &&
              states->n_pieces <= states->count);
    count_pieces(dp, states->n_pieces, states->count);
}

static void take_narrow_node(Dp *dp, int n_wide, int n_narrow)
{
    join_wide_children(dp, n_wide, true);
    univariates_sum(&dp->univariates, n_narrow);

    int64_t n_parabolas = dp->univariates.stack[dp->univariates.height - 1].count;

    if (n_wide && dp->bag.n_pieces > 2 &&
        n_parabolas * dp->bag.n_pieces > (int64_t)JOIN_ALLOWANCE * dp->max_states)
        worker_give_up(dp->host, STOP_PIECES);

    UnivariateStep step = univariates_eliminate(
        &dp->univariates, dp->problem, dp->node, n_wide ? &dp->bag : NULL,
        dp->d > 1 ? complement_of(&dp->screening.complements, dp->node) : NULL);

    if (isinf(step.at_zero))
        worker_give_up(dp->host, STOP_PRECISION);
    /* An envelope grows no faster than its subtree, so only the caller's own limit applies. */
    if (step.n_pieces > dp->options->max_pieces)
        worker_give_up(dp->host, STOP_PIECES);
    dp->objective += step.at_zero;
    count_pieces(dp, step.n_pieces, step.n_pieces);
}

Dp *dp_create(Host *host, const Problem *problem, const MiqpOptions *options, bool *on,
              MiqpStats *stats)
{
    Dp *dp = HOST_NEW(host, Dp, 1);

    INVARIANT(problem->tree.width <= MIQP_MAX_WIDTH);
    *dp = (Dp){
        .host = host,
        .problem = &dp->screened,
        .options = options,
        .screened = *problem,
        .on = on,
        .stats = stats,
        .max_states = miqp_max_pieces(options),
        .trace = {.host = host},
        .univariates = {.trace = &dp->trace},
        .pruner = pruner_create(host, problem),
    };
    dp->screening = screening_begin(host, &dp->screened);
    *stats = (MiqpStats){.width = problem->tree.width};
    return dp;
}

static void take_node(Dp *dp)
{
    const Tree *tree = &dp->problem->tree;
    int n_wide = 0;
    int n_narrow = 0;

    dp->d = bag_variables(dp->problem, dp->node, dp->variables);
    FOR_EACH_CHILD (child, tree, dp->node) {
        n_wide += is_wide(tree, child);
        n_narrow += !is_wide(tree, child);
    }
    host_work(dp->host, 8 + n_wide + n_narrow);
    if (is_wide(tree, dp->node))
        take_wide_node(dp, n_wide, n_narrow);
    else
        take_narrow_node(dp, n_wide, n_narrow);
    if (dp->d == 1)
        trace_mark(&dp->trace, dp->univariates.stack[--dp->univariates.height].at_zero, dp->on);
}

bool dp_advance(Dp *dp)
{
    int n = dp->problem->tree.n;

    if (!dp->screening.is_done) {
        screening_advance(dp->host, &dp->screened, &dp->screening);
        return false;
    }
    take_node(dp);
    if (++dp->node < n)
        return false;
    INVARIANT(dp->height == 0 && dp->univariates.height == 0);
    dp->stats->mean_pieces /= n;
    dp->stats->mean_states /= n;
    return true;
}

int dp_nodes_left(const Dp *dp)
{
    return dp->problem->tree.n - dp->node;
}

double dp_work_of_next_joins(const Dp *dp)
{
    int n_wide = 0;
    double longest = 0;
    double pairs = 0;

    FOR_EACH_CHILD (child, &dp->problem->tree, dp->node) {
        if (!is_wide(&dp->problem->tree, child))
            continue;

        int count = dp->stack[dp->height - ++n_wide].count;

        pairs += longest * count;
        longest = greater(longest, count);
    }
    return pairs * WORK_PER_PAIR;
}

double dp_objective(const Dp *dp)
{
    return (double)(dp->objective + dp->screened.settled_cost);
}

double dp_lost_in_ties(const Dp *dp)
{
    return dp->pruner.lost;
}
