#include "miqp/regions/screen.h"

#include "core/numbers.h"

/* Below this width a chain is solved in less time than another round takes. */
#define WORTHWHILE_WIDTH 6
#define MOST_ROUNDS 50
/* Rounds go on while each takes this share off the open variables' gradient radii. */
#define WORTHWHILE_SHARE 0.01

/* Zonotopes get more generators while boxes hold more than this share of them. */
#define LOOSE_SHARE 0.1
#define LEAST_DETAIL 4
#define MOST_DETAIL 32
#define MOST_BYTES_TO_REFINE ((size_t)128 << 20)

typedef enum Verdict {
    VERDICT_OPEN,
    VERDICT_ON,
    VERDICT_OFF,
} Verdict;

/* A band that was eliminated from both ends has one join. */
static bool is_chain(Host *host, const Tree *tree)
{
    int joins = 0;

    for (int node = 0; node < tree->n && joins <= 1; node++) {
        int n_wide = 0;

        FOR_EACH_CHILD (child, tree, node)
            n_wide += is_wide(tree, child);
        joins += n_wide > 1 ? n_wide - 1 : 0;
        host_step(host, node);
    }
    return joins <= 1;
}

/*
 * The gradient is curvature * x + slope + a pull within the radius. It is 0 if the variable is on,
 * and otherwise that with x = 0, so an open variable's often has only one sign.
 */
static Verdict judge(Variable *variable, Scalar whole)
{
    double radius = whole.radius * (1 + REGION_SAFETY) + variable->rounding;
    double most = most_gradient(variable, 1);

    if (fabs(whole.slope) - radius > most)
        return VERDICT_ON;
    if (fabs(whole.slope) + radius < least_size(variable, 1) * whole.curvature)
        return VERDICT_OFF;

    double low = greater(lesser(whole.slope - radius, 0) - variable->rounding,
                         variable->gradient_centre - variable->gradient_radius);
    double high = lesser(greater(whole.slope + radius, 0) + variable->rounding,
                         variable->gradient_centre + variable->gradient_radius);

    variable->gradient_centre = (low + high) / 2;
    variable->gradient_radius = (high - low) / 2;
    return VERDICT_OPEN;
}

/* Returns whether the gradient radii shrank by enough to be worth another round. */
static bool judge_all(Host *host, Problem *problem, const Scalar *wholes, uint8_t *verdicts)
{
    int n_open = 0;
    double gain = 0;

    for (int node = 0; node < problem->tree.n; node++) {
        Variable *variable = &problem->variables[node];
        double before = variable->gradient_radius;

        host_step(host, node);
        if (verdicts[node] != VERDICT_OPEN || variable->lambda == 0)
            continue;
        verdicts[node] = judge(variable, wholes[node]);
        n_open++;
        gain += verdicts[node] == VERDICT_OPEN ? 1 - variable->gradient_radius / before : 1;
    }
    return gain > WORTHWHILE_SHARE * n_open;
}

static void settle(Host *host, Problem *problem, const uint8_t *verdicts)
{
    Tree *tree = &problem->tree;

    for (int node = 0; node < tree->n; node++) {
        Variable *variable = &problem->variables[node];

        if (verdicts[node] != VERDICT_OPEN) {
            variable->gradient_centre = 0;
            variable->gradient_radius = variable->rounding;
        }
        if (verdicts[node] == VERDICT_OFF)
            variable->c = 0;
        if (verdicts[node] == VERDICT_ON) {
            problem->settled_cost += variable->lambda;
            variable->lambda = variable->threshold = 0;
        }
        for (int k = tree->nodes[node].start; k < tree->nodes[node + 1].start; k++)
            if (verdicts[node] == VERDICT_OFF || verdicts[tree->separator[k]] == VERDICT_OFF)
                tree->coupling[k] = 0;
        host_step(host, node);
    }
}

/* A zonotope is centred on the pull of the gradients' centres g, at most sqrt(g' Q^-1 g). */
static double most_pull_of_centres(Host *host, const Problem *problem)
{
    int n = problem->tree.n;
    Problem centred = {.tree = problem->tree, .variables = HOST_NEW(host, Variable, n)};
    double *x = HOST_NEW(host, double, n);
    double energy = 0;

    for (int node = 0; node < n; node++) {
        centred.variables[node].c = problem->variables[node].gradient_centre;
        host_step(host, node);
    }
    problem_solve(host, &centred, NULL, x);
    for (int node = 0; node < n; node++)
        energy -= problem->variables[node].gradient_centre * x[node];
    host_free(host, centred.variables);
    host_free(host, x);
    return 1.01 * sqrt(greater(energy, 0));
}

static bool is_too_loose(const Complements *complements)
{
    return complements->boxed_share > LOOSE_SHARE && complements->detail < MOST_DETAIL &&
           complements->bytes < MOST_BYTES_TO_REFINE;
}

static void remake_complements(Host *host, const Problem *problem, Screening *screening, int detail)
{
    complements_free(host, &screening->complements);
    screening->complements = complements_create(host, problem, detail, screening->wholes);
}

/* The other searches go on with the original. */
static void copy_what_changes(Host *host, Problem *problem)
{
    const Problem original = *problem;
    Tree *tree = &problem->tree;

    problem->variables = HOST_NEW(host, Variable, tree->n);
    tree->coupling = HOST_NEW(host, double, tree->nodes[tree->n].start);
    for (int node = 0; node < tree->n; node++) {
        problem->variables[node] = original.variables[node];
        for (int k = tree->nodes[node].start; k < tree->nodes[node + 1].start; k++)
            tree->coupling[k] = original.tree.coupling[k];
        host_step(host, node);
    }
}

Screening screening_begin(Host *host, Problem *problem)
{
    Screening screening = {.most_pull = problem->most_pull};

    if (problem->tree.width >= WORTHWHILE_WIDTH || !is_chain(host, &problem->tree)) {
        copy_what_changes(host, problem);
        screening.wholes = HOST_NEW(host, Scalar, problem->tree.n);
        screening.verdicts = HOST_NEW_ZEROED(host, uint8_t, problem->tree.n);
    }
    remake_complements(host, problem, &screening, LEAST_DETAIL);
    return screening;
}

void screening_advance(Host *host, Problem *problem, Screening *screening)
{
    if (screening->n_rounds == 0 && is_too_loose(&screening->complements)) {
        remake_complements(host, problem, screening, 2 * screening->complements.detail);
    } else if (screening->wholes && screening->n_rounds++ < MOST_ROUNDS &&
               judge_all(host, problem, screening->wholes, screening->verdicts)) {
        settle(host, problem, screening->verdicts);
        problem->most_pull = screening->most_pull + most_pull_of_centres(host, problem);
        remake_complements(host, problem, screening, screening->complements.detail);
    } else {
        host_free(host, screening->wholes);
        host_free(host, screening->verdicts);
        screening->is_done = true;
    }
}
