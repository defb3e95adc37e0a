#include "miqp/dense/branching.h"

#include <string.h>

#include "core/invariant.h"
#include "miqp/vectors.h"

#define MOST_SWEEPS 50
/* A node that cannot be pruned is solved only to this share of what it lacks for that. */
#define ROUGHLY 0.3

typedef enum Choice {
    CHOICE_OPEN,
    CHOICE_OFF,
    CHOICE_ON,
} Choice;

struct Branching {
    Host *host;
    const Dense *dense;
    DenseBest *best;
    Hull *hulls;
    double *r; /* R's diagonal */

    /* A stack of the nodes that wait. The top one is worked on where it is. */
    int height;
    uint8_t *choices; /* [n + 1][n] */
    double *points;   /* [n + 1][n] */
    double *bounds;   /* [n + 1] */

    double *g; /* Rx + c */
    bool *on;
};

typedef struct Subproblem {
    uint8_t *choices;
    double *x;
} Subproblem;

static Subproblem subproblem_at(const Branching *branching, int height)
{
    size_t start = (size_t)height * branching->dense->n;

    return (Subproblem){branching->choices + start, branching->points + start};
}

Branching *branching_create(Host *host, const Dense *dense, const Relaxed *relaxed, DenseBest *best)
{
    size_t n = dense->n;
    Branching *branching = HOST_NEW(host, Branching, 1);

    *branching = (Branching){
        .host = host,
        .dense = dense,
        .best = best,
        .hulls = HOST_NEW(host, Hull, n),
        .r = HOST_NEW(host, double, n),
        .height = 1,
        .choices = HOST_NEW(host, uint8_t, (n + 1) * n),
        .points = HOST_NEW(host, double, (n + 1) * n),
        .bounds = HOST_NEW(host, double, n + 1),
        .g = HOST_NEW(host, double, n),
        .on = HOST_NEW(host, bool, n),
    };
    branching->bounds[0] = -INFINITY;
    for (int i = 0; i < dense->n; i++) {
        INVARIANT(dense->lambda[i] > 0 &&
                  dense->lambda[i] == relaxed->hulls[dense->nodes[i]].lambda);
        branching->hulls[i] = relaxed->hulls[dense->nodes[i]];
        branching->r[i] = dense_row(dense, i)[i] - branching->hulls[i].d;
        branching->choices[i] = CHOICE_OPEN;
        branching->points[i] = relaxed->x[dense->nodes[i]];
    }
    return branching;
}

static void branching_free(Branching *branching)
{
    void *blocks[] = {branching->hulls,  branching->r, branching->choices, branching->points,
                      branching->bounds, branching->g, branching->on};

    for (int k = 0; k < LENGTH_OF(blocks); k++)
        host_free(branching->host, blocks[k]);
    host_free(branching->host, branching);
}

ALWAYS_INLINE void add_to_gradient(const Branching *branching, int i, double step)
{
    double own = branching->g[i] + branching->r[i] * step;

    subtract_multiple(branching->g, -step, dense_row(branching->dense, i), branching->dense->n);
    branching->g[i] = own;
    host_work(branching->host, 2 + branching->dense->n / 24);
}

ALWAYS_INLINE void sweep(const Branching *branching, Subproblem node)
{
    for (int i = 0; i < branching->dense->n; i++) {
        if (node.choices[i] == CHOICE_OFF)
            continue;

        const Hull *hull = &branching->hulls[i];
        double r = branching->r[i];
        double pull = r * node.x[i] - branching->g[i];
        double best =
            node.choices[i] == CHOICE_ON ? pull / (r + hull->d) : hull_minimum(hull, r, pull);

        if (best != node.x[i])
            add_to_gradient(branching, i, best - node.x[i]);
        node.x[i] = best;
    }
    host_work(branching->host, branching->dense->n);
}

ALWAYS_INLINE Bracket bracket_of(const Branching *branching, Subproblem node)
{
    const Dense *dense = branching->dense;
    Bracket bracket = {dense->constant, dense->constant};

    for (int i = 0; i < dense->n; i++) {
        if (node.choices[i] == CHOICE_OFF)
            continue;

        const Hull *hull = &branching->hulls[i];
        double x = node.x[i];
        double quadratic = x * (branching->g[i] - dense->c[i]) / 2;
        double reduced = reduced_cost(hull, branching->g[i]);
        bool is_on = node.choices[i] == CHOICE_ON;

        bracket.dual += (is_on ? reduced : lesser(reduced, 0)) - quadratic;
        bracket.primal += (is_on ? hull->d * x * x / 2 + hull->lambda : hull_at(hull, x)) +
                          dense->c[i] * x + quadratic;
    }
    return bracket;
}

/* No entry of Q is above 1, so a gradient's terms are at most its c and the sum of all |x|. */
static double rounding_at(const Branching *branching, Subproblem node, double first_size)
{
    const Dense *dense = branching->dense;
    double size = first_size;
    double rounding = COST_SAFETY * fabs(dense->constant);

    for (int i = 0; i < dense->n; i++)
        size += fabs(node.x[i]);
    for (int i = 0; i < dense->n; i++)
        if (node.choices[i] != CHOICE_OFF)
            rounding += bound_rounding(&branching->hulls[i], node.x[i], branching->g[i],
                                       COST_SAFETY * (fabs(dense->c[i]) + size));
    host_work(branching->host, dense->n);
    return rounding;
}

/* Coordinate descent from the parent's x. The dual that it returns allows for rounding. */
ALSO_FOR_AVX2 static Bracket relax(const Branching *branching, Subproblem node)
{
    double size = 0;
    Bracket bracket;
    int n_sweeps = 0;

    memcpy(branching->g, branching->dense->c, branching->dense->n * sizeof(double));
    for (int i = 0; i < branching->dense->n; i++) {
        if (node.choices[i] == CHOICE_OFF)
            node.x[i] = 0;
        if (node.x[i] != 0)
            add_to_gradient(branching, i, node.x[i]);
        size += fabs(node.x[i]);
    }
    do {
        sweep(branching, node);
        bracket = bracket_of(branching, node);
    } while (++n_sweeps < MOST_SWEEPS && bracket.dual < branching->best->cost &&
             bracket.primal - bracket.dual > ROUGHLY * (branching->best->cost - bracket.primal));
    bracket.dual -= rounding_at(branching, node, size);
    return bracket;
}

typedef struct Split {
    int variable; /* -1 if none is open */
    bool is_fractional;
} Split;

/* Settles the variables whose other choice is pruned, and picks the one that is least decided. */
static Split settle_and_split(Branching *branching, Subproblem node, double dual)
{
    Split split = {-1, false};
    double highest = -INFINITY;

    for (int i = 0; i < branching->dense->n; i++) {
        if (node.choices[i] != CHOICE_OPEN)
            continue;

        const Hull *hull = &branching->hulls[i];
        double reduced = reduced_cost(hull, branching->g[i]);

        if (dual + fabs(reduced) * (1 - COST_SAFETY) >= branching->best->cost) {
            node.choices[i] = reduced < 0 ? CHOICE_ON : CHOICE_OFF;
            continue;
        }

        double z = share_on(hull, node.x[i]);
        bool is_fractional = z > 0 && z < 1;
        double score =
            is_fractional ? z * (1 - z) * hull->lambda * branching->r[i] / hull->d : -fabs(reduced);

        if (split.variable < 0 || score > highest) {
            highest = score;
            split = (Split){i, is_fractional};
        }
    }
    host_work(branching->host, branching->dense->n);
    return split;
}

static void offer_rounded(Branching *branching, Subproblem node)
{
    for (int i = 0; i < branching->dense->n; i++)
        branching->on[i] = node.choices[i] == CHOICE_OPEN
                               ? share_on(&branching->hulls[i], node.x[i]) > 0.5
                               : node.choices[i] == CHOICE_ON;
    dense_offer(branching->host, branching->dense, branching->best, branching->on);
}

/* The top node becomes two, with the likelier choice on top. */
static void branch(Branching *branching, int variable, double bound)
{
    int n = branching->dense->n;
    Subproblem later = subproblem_at(branching, branching->height);
    Subproblem sooner = subproblem_at(branching, branching->height + 1);
    bool is_likely_on = share_on(&branching->hulls[variable], later.x[variable]) > 0.5;

    INVARIANT(branching->height < n && later.choices[variable] == CHOICE_OPEN);
    memcpy(sooner.choices, later.choices, n);
    memcpy(sooner.x, later.x, n * sizeof(double));
    sooner.choices[variable] = is_likely_on ? CHOICE_ON : CHOICE_OFF;
    later.choices[variable] = is_likely_on ? CHOICE_OFF : CHOICE_ON;
    branching->bounds[branching->height++] = bound;
    branching->bounds[branching->height++] = bound;
}

bool branching_advance(Branching *branching)
{
    double bound = branching->bounds[--branching->height];
    Subproblem node = subproblem_at(branching, branching->height);

    if (bound >= branching->best->cost)
        return branching->height == 0;

    Bracket bracket = relax(branching, node);

    if (bracket.dual >= branching->best->cost)
        return branching->height == 0;

    Split split = settle_and_split(branching, node, bracket.dual);

    if (split.variable < 0 || (!split.is_fractional && bracket.primal < branching->best->cost))
        offer_rounded(branching, node);
    if (split.variable >= 0)
        branch(branching, split.variable, greater(bracket.dual, bound));
    return branching->height == 0;
}

double branching_lower_bound(const Branching *branching)
{
    double bound = branching->best->cost;

    for (int k = 0; k < branching->height; k++)
        bound = lesser(bound, branching->bounds[k]);
    return bound;
}

double branch_briefly(Host *host, const Dense *dense, const Relaxed *relaxed, DenseBest *best,
                      int most_nodes)
{
    Branching *branching = branching_create(host, dense, relaxed, best);

    for (int n_nodes = 1; !branching_advance(branching) && n_nodes < most_nodes; n_nodes++)
        continue;

    double bound = branching_lower_bound(branching);

    branching_free(branching);
    return bound;
}
