/*
 * Let P be the Schur complement of the whole graph on a step's variables, with each finished part
 * replaced by its floor and all else on, and S the same with this step's own part on too. Pruning
 * flattens the floor so that P becomes (P^-1 + FADE S^-1)^-1. That takes P (P + S / FADE)^-1 P off
 * F, which is itself a Schur complement, so no matrix is inverted.
 */
#include "miqp/floors/floor_plan.h"

#include <string.h>

#include "miqp/worker.h"

#define FADE 0.1
/*
 * The share of S that comes from the whole graph with everything on. Without it, each floor would
 * flatten its siblings' further, until rounding was all that was left of P.
 */
#define STEADY_SHARE 0.3

typedef struct Planner {
    Host *host;
    const Problem *problem;
    FloorPlan plan;
    size_t shapes_size;
    size_t shapes_capacity;

    /* By node. */
    int *parents;
    int *last_steps;
    size_t *offsets; /* into the next three */
    double *wholes;  /* on its bag: at first its own part with all on, and P once it is opened */
    double *steady;  /* on its bag: P as it is before any floor */
    double *slacks;  /* on its separator: its part with all on, less its floor */
    bool *opened;
    int *path;

    double *slack; /* of the children joined so far, on the bag */
    double *marginal;
    double *steady_marginal;
    double *doubled; /* twice as many variables as a bag */
} Planner;

static double *whole_of(const Planner *planner, int node)
{
    return planner->wholes + planner->offsets[node];
}

static double *steady_of(const Planner *planner, int node)
{
    return planner->steady + planner->offsets[node];
}

static double *slack_of(const Planner *planner, int node)
{
    return planner->slacks + planner->offsets[node];
}

static double entry(const double *f, int i, int j)
{
    return f[quadratic_size(greater_int(i, j)) + 1 + lesser_int(i, j)];
}

/* In place, from d variables down to the first `kept`. */
static void minimise_down_to(Host *host, double *f, int d, int kept)
{
    for (d--; d >= kept; d--) {
        if (!(quadratic_curvature(f, d) > 0))
            worker_give_up(host, STOP_PRECISION);
        quadratic_minimise_last(f, f, d);
        host_work(host, quadratic_size(d) / 4 + 1);
    }
}

/* out = a quadratic on the node's bag, minimised over all but `kept`. */
static void take_marginal(const Planner *planner, int node, const double *f, Mask kept, double *out)
{
    int d = separator_size(&planner->problem->tree, node) + 1;
    uint8_t order[MAX_BAG];
    int n_kept = places_within(kept, bit(d) - 1, order);

    d = n_kept + places_within(~kept, bit(d) - 1, order + n_kept);
    out[0] = 0;
    for (int i = 0, k = 1; i < d; i++) {
        out[k++] = 0;
        for (int j = 0; j <= i; j++)
            out[k++] = entry(f, order[i], order[j]);
    }
    minimise_down_to(planner->host, out, d, n_kept);
}

/* Leaves each node's part with all on in its whole, and that without the node in its slack. */
static void factorise(Planner *planner)
{
    const Tree *tree = &planner->problem->tree;

    for (int node = 0; node < tree->n; node++) {
        double *bag = whole_of(planner, node);
        int d = separator_size(tree, node);

        planner->parents[node] = d > 0 ? separator_of(tree, node)[d - 1] : NO_NODE;
        add_centred_terms(planner->problem, node, bag);
        quadratic_minimise_last(slack_of(planner, node), bag, d);
        if (d > 0)
            quadratic_add(whole_of(planner, planner->parents[node]), slack_of(planner, node), d,
                          places_of(tree, node));
        host_work(planner->host, quadratic_size(d));
    }
}

/* Brings P down from the nearest node above that has it. */
static void open_node(Planner *planner, int node)
{
    const Tree *tree = &planner->problem->tree;
    int length = 0;

    for (; node != NO_NODE && !planner->opened[node]; node = planner->parents[node]) {
        planner->opened[node] = true;
        planner->path[length++] = node;
        host_work(planner->host, 1);
    }
    while (length > 0) {
        node = planner->path[--length];

        int d = separator_size(tree, node);

        memcpy(steady_of(planner, node), whole_of(planner, node),
               quadratic_size(d + 1) * sizeof(double));
        if (d == 0)
            continue;

        int parent = planner->parents[node];
        Mask separator = mask_of_places(places_of(tree, node), d);
        const double *own = slack_of(planner, node);

        take_marginal(planner, parent, whole_of(planner, parent), separator, planner->marginal);
        take_marginal(planner, parent, steady_of(planner, parent), separator,
                      planner->steady_marginal);
        for (int k = 0; k < quadratic_size(d); k++) {
            steady_of(planner, node)[k] += planner->steady_marginal[k] - own[k];
            whole_of(planner, node)[k] += planner->marginal[k] - own[k];
        }
        host_work(planner->host, quadratic_size(d));
    }
}

/* Returns the change in F on the variables `kept` of the node's bag, whose slack is given. */
static const double *fade(Planner *planner, int node, Mask kept, const double *slack)
{
    uint8_t places[MAX_BAG];
    int d = places_within(kept, bit(MAX_BAG) - 1, places);
    const double *p = planner->marginal;
    double *out = planner->doubled + quadratic_size(d);

    take_marginal(planner, node, whole_of(planner, node), kept, planner->marginal);
    take_marginal(planner, node, steady_of(planner, node), kept, planner->steady_marginal);
    memset(planner->doubled, 0, quadratic_size(d) * sizeof(double));
    for (int i = 0; i < d; i++) {
        *out++ = 0;
        for (int j = 0; j < d; j++)
            *out++ = entry(p, i, j);
        for (int j = 0; j <= i; j++) {
            double s = (1 - STEADY_SHARE) * (entry(p, i, j) + entry(slack, places[i], places[j])) +
                       STEADY_SHARE * entry(planner->steady_marginal, i, j);

            *out++ = entry(p, i, j) + s / FADE;
        }
    }
    minimise_down_to(planner->host, planner->doubled, 2 * d, d);
    return planner->doubled;
}

static void negate(double *out, const double *f, int d)
{
    for (int k = 0; k < quadratic_size(d); k++)
        out[k] = -f[k];
}

/* Appends a step, with the sum of its inputs' shapes, minimised over the node if it goes. */
static double *add_step(Planner *planner, Step step)
{
    FloorPlan *plan = &planner->plan;
    int d = step.d + step.eliminates;
    int n_choices = step.eliminates && planner->problem->variables[step.node].lambda > 0;

    HOST_RESERVE(planner->host, plan->shapes, planner->shapes_capacity,
                 planner->shapes_size + quadratic_size(d));

    double *shape = plan->shapes + planner->shapes_size;

    memset(shape, 0, quadratic_size(d) * sizeof(double));
    for (int side = 0; side < 2 && step.inputs[side] != NO_STEP; side++) {
        const Step *input = &plan->steps[step.inputs[side]];
        uint8_t places[MAX_BAG];

        quadratic_add(shape, plan->shapes + input->shape,
                      places_within(input->covers, step_domain(&step), places), places);
        n_choices += input->has_choice;
    }
    if (step.eliminates) {
        add_centred_terms(planner->problem, step.node, shape);
        minimise_down_to(planner->host, shape, d, step.d);
    }
    step.has_choice = n_choices > 0;
    step.prunes = n_choices > 1 || step.d == 0;
    step.shape = planner->shapes_size;
    planner->shapes_size += quadratic_size(step.d);
    plan->steps[plan->n_steps++] = step;
    host_work(planner->host, 8 + quadratic_size(d));
    return shape;
}

static int plan_join(Planner *planner, int node, int first, int second)
{
    Mask covers = planner->plan.steps[first].covers | planner->plan.steps[second].covers;
    uint8_t places[MAX_BAG];
    int d = places_within(covers, bit(MAX_BAG) - 1, places);
    double *shape = add_step(
        planner, (Step){.node = node, .inputs = {first, second}, .d = d, .covers = covers});

    if (planner->plan.steps[planner->plan.n_steps - 1].prunes) {
        const double *change = fade(planner, node, covers, planner->slack);

        for (int k = 0; k < quadratic_size(d); k++)
            shape[k] += change[k];
        quadratic_add(whole_of(planner, node), change, d, places);
        negate(planner->marginal, change, d);
        quadratic_add(planner->slack, planner->marginal, d, places);
    }
    return planner->plan.n_steps - 1;
}

static void plan_elimination(Planner *planner, int node, const int inputs[2])
{
    const Tree *tree = &planner->problem->tree;
    int d = separator_size(tree, node);
    double *slack = slack_of(planner, node);
    double *shape = add_step(planner, (Step){.node = node,
                                             .inputs = {inputs[0], inputs[1]},
                                             .d = d,
                                             .covers = mask_of_places(places_of(tree, node), d),
                                             .eliminates = true});

    planner->last_steps[node] = planner->plan.n_steps - 1;
    if (d == 0)
        return;
    for (int k = 0; k < quadratic_size(d); k++)
        slack[k] -= shape[k];
    if (planner->plan.steps[planner->last_steps[node]].prunes) {
        const double *change = fade(planner, node, bit(d) - 1, slack);

        for (int k = 0; k < quadratic_size(d); k++) {
            shape[k] += change[k];
            slack[k] -= change[k];
        }
    }
    negate(planner->marginal, slack, d);
    quadratic_add(whole_of(planner, planner->parents[node]), planner->marginal, d,
                  places_of(tree, node));
}

/* Narrow children are joined first, while there are few variables to prune on. */
static void plan_node(Planner *planner, int node)
{
    const Tree *tree = &planner->problem->tree;
    int inputs[2] = {NO_STEP, NO_STEP};
    Mask sizes = 0;

    open_node(planner, node);
    memset(planner->slack, 0, quadratic_size(separator_size(tree, node) + 1) * sizeof(double));
    FOR_EACH_CHILD (child, tree, node)
        sizes |= bit(separator_size(tree, child));
    for (; sizes; sizes &= sizes - 1) {
        FOR_EACH_CHILD (child, tree, node) {
            int d = separator_size(tree, child);

            host_work(planner->host, 1);
            if (d != __builtin_ctzll(sizes))
                continue;
            if (inputs[1] != NO_STEP)
                inputs[0] = plan_join(planner, node, inputs[0], inputs[1]);
            inputs[inputs[0] != NO_STEP] = planner->last_steps[child];
            quadratic_add(planner->slack, slack_of(planner, child), d, places_of(tree, child));
        }
    }
    plan_elimination(planner, node, inputs);
}

FloorPlan floor_plan_create(Host *host, const Problem *problem)
{
    const Tree *tree = &problem->tree;
    Planner planner = {
        .host = host,
        .problem = problem,
        /* Each node is eliminated once, and joined to its siblings once at most. */
        .plan = {.steps = HOST_NEW(host, Step, 2 * tree->n),
                 .shapes = HOST_NEW(host, double, tree->n)},
        .shapes_capacity = tree->n,
        .parents = HOST_NEW(host, int, tree->n),
        .last_steps = HOST_NEW(host, int, tree->n),
        .offsets = HOST_NEW(host, size_t, tree->n),
        .opened = HOST_NEW_ZEROED(host, bool, tree->n),
        .path = HOST_NEW(host, int, tree->n),
        .slack = HOST_NEW(host, double, quadratic_size(tree->width + 1)),
        .marginal = HOST_NEW(host, double, quadratic_size(tree->width + 1)),
        .steady_marginal = HOST_NEW(host, double, quadratic_size(tree->width + 1)),
        .doubled = HOST_NEW(host, double, quadratic_size(2 * tree->width + 2)),
    };
    size_t size = 0;

    for (int node = 0; node < tree->n; node++) {
        planner.offsets[node] = size;
        size += quadratic_size(separator_size(tree, node) + 1);
        host_step(host, node);
    }
    planner.wholes = HOST_NEW_ZEROED(host, double, size);
    planner.steady = HOST_NEW(host, double, size);
    planner.slacks = HOST_NEW(host, double, size);
    factorise(&planner);
    for (int node = 0; node < tree->n; node++)
        plan_node(&planner, node);

    void *scratch[] = {planner.parents, planner.last_steps, planner.offsets,
                       planner.wholes,  planner.slacks,     planner.opened,
                       planner.path,    planner.slack,      planner.marginal,
                       planner.doubled, planner.steady,     planner.steady_marginal};

    for (int k = 0; k < LENGTH_OF(scratch); k++)
        host_free(host, scratch[k]);
    return planner.plan;
}
