#include "miqp/dense/leaps.h"

#include <math.h>
#include <string.h>

#include "core/invariant.h"
#include "core/numbers.h"
#include "miqp/tolerances.h"
#include "miqp/vectors.h"
#include "miqp/worker.h"

#define NODES_PER_ADVANCE 256
/* On the diagonal of V, for a variable that is kept or dropped. No update changes it. */
#define CLOSED (-INFINITY)

typedef struct Child {
    int variable; /* that it drops */
    double e;
    double cost; /* without the lambdas of its open variables */
} Child;

/* A node on the path from the root. Few rows of its V are needed, so only the diagonal is kept. */
typedef struct Level {
    double *x;        /* [n] */
    double *diagonal; /* [n] */
    double *update;   /* [n] its V is the parent's less this times its transpose */
    int n_open;
    Child *children; /* by falling e, as far as their lambdas can be paid */
    int next;        /* those before this one are still to come; the last go first */
} Level;

struct Leaps {
    Host *host;
    const Dense *dense;
    DenseBest *best;
    double least_lambda;
    double rounding; /* of a bound */
    double *v;       /* [n][n] the root's */
    Level *levels;   /* [n + 1] */
    int depth;
    double *e; /* [n] */
    bool *on;  /* [n] */
};

static double cutoff(const Leaps *leaps)
{
    return leaps->best->cost + leaps->rounding;
}

/* The point that drops only what the path has dropped. */
static void offer_path(Leaps *leaps)
{
    for (int i = 0; i < leaps->dense->n; i++)
        leaps->on[i] = true;
    for (int depth = 0; depth < leaps->depth; depth++)
        leaps->on[leaps->levels[depth].children[leaps->levels[depth].next].variable] = false;
    dense_offer(leaps->host, leaps->dense, leaps->best, leaps->on);
}

/* Fills children[count] with the open variables of the greatest e. */
ALWAYS_INLINE void rank_variables(const Leaps *leaps, Level *level, int count)
{
    int n = leaps->dense->n;
    double *restrict e = leaps->e;
    int n_positive = 0;

    for (int i = 0; i < n; i++) {
        e[i] = level->x[i] * level->x[i] / (2 * level->diagonal[i]);
        n_positive += level->diagonal[i] > 0;
    }
    if (n_positive != level->n_open)
        worker_give_up(leaps->host, STOP_PRECISION);

    int n_ranked = 0;
    double least = -1;

    for (int i = 0; i < n && count > 0; i++) {
        if (!(e[i] > least) || level->diagonal[i] == CLOSED)
            continue;

        int at = n_ranked < count ? n_ranked++ : count - 1;

        for (; at > 0 && level->children[at - 1].e < e[i]; at--)
            level->children[at] = level->children[at - 1];
        level->children[at] = (Child){i, e[i], 0};
        least = n_ranked < count ? -1 : level->children[count - 1].e;
    }
    if (n_ranked < count)
        worker_give_up(leaps->host, STOP_PRECISION);
    host_work(leaps->host, 4 + n / 2 + count * (4 + count / 8));
}

/* Lists the children of the deepest node. `cost` leaves out the lambdas of its open variables. */
ALWAYS_INLINE void list_children(Leaps *leaps, double cost)
{
    Level *level = &leaps->levels[leaps->depth];
    double affordable = greater(cutoff(leaps) - cost, 0) / leaps->least_lambda + 1;

    level->next = (int)lesser(affordable, level->n_open);
    rank_variables(leaps, level, level->next);
    for (int k = 0; k < level->next; k++) {
        level->children[k].cost = cost + level->children[k].e;
        cost += leaps->dense->lambda[level->children[k].variable];
    }
    if (level->next == level->n_open && cost < cutoff(leaps))
        offer_path(leaps);
}

/* Goes down to the deepest node's child k. */
ALSO_FOR_AVX2 static void descend(Leaps *leaps, int k)
{
    int n = leaps->dense->n;
    const Level *parent = &leaps->levels[leaps->depth];
    Level *level = &leaps->levels[++leaps->depth];
    int dropped = parent->children[k].variable;
    double *restrict update = level->update;
    double scale = 1 / sqrt(parent->diagonal[dropped]);
    double shift = parent->x[dropped] * scale;

    INVARIANT(leaps->depth <= n && k < parent->n_open);
    memcpy(update, leaps->v + (size_t)dropped * n, n * sizeof(double));
    for (int depth = 1; depth < leaps->depth; depth++) {
        subtract_multiple(update, leaps->levels[depth].update[dropped], leaps->levels[depth].update,
                          n);
        host_work(leaps->host, 1 + n / 48);
    }
    for (int i = 0; i < n; i++) {
        update[i] *= scale;
        level->x[i] = parent->x[i] - shift * update[i];
        level->diagonal[i] = parent->diagonal[i] - update[i] * update[i];
    }
    for (int j = 0; j <= k; j++)
        level->diagonal[parent->children[j].variable] = CLOSED;
    level->n_open = parent->n_open - k - 1;
    list_children(leaps, parent->children[k].cost);
}

bool leaps_advance(Leaps *leaps)
{
    for (int n_nodes = 0; leaps->depth >= 0 && n_nodes < NODES_PER_ADVANCE;) {
        Level *level = &leaps->levels[leaps->depth];

        if (level->next == 0) {
            leaps->depth--;
        } else if (level->children[--level->next].cost < cutoff(leaps)) {
            descend(leaps, level->next);
            n_nodes++;
        }
    }
    return leaps->depth < 0;
}

/*
 * An entry of V is off by ROUNDING of its diagonal's. That moves the cost of the optimum by g'Vg,
 * where each |g| is at most the root of 2 lambda Q, and also of twice the cost above the root's.
 */
static double rounding_of_bounds(const Dense *dense, const Level *root, double stake)
{
    double spread = 0;
    double size = 0;
    double lambdas = 0;

    for (int i = 0; i < dense->n; i++) {
        double scale = sqrt(dense_row(dense, i)[i]);

        spread += scale * sqrt(2 * lesser(dense->lambda[i], stake) * root->diagonal[i]);
        size += scale * fabs(root->x[i]);
        lambdas += lesser(dense->lambda[i], stake);
    }
    return ROUNDING * (square(spread) + square(size) + fabs(dense->constant) + dense->n * lambdas);
}

static Level *levels_create(Host *host, size_t n)
{
    Level *levels = HOST_NEW(host, Level, n + 1);
    double *numbers = HOST_NEW(host, double, 3 * n * (n + 1));
    Child *children = HOST_NEW(host, Child, n * (n + 1) / 2);

    for (size_t depth = 0; depth <= n; depth++) {
        levels[depth] = (Level){numbers, numbers + n, numbers + 2 * n, (int)n, children, 0};
        numbers += 3 * n;
        children += n - depth;
    }
    return levels;
}

Leaps *leaps_create(Host *host, const Dense *dense, DenseBest *best)
{
    int n = dense->n;
    Leaps *leaps = HOST_NEW(host, Leaps, 1);

    *leaps = (Leaps){
        .host = host,
        .dense = dense,
        .best = best,
        .least_lambda = INFINITY,
        .v = HOST_NEW(host, double, ((size_t)n * n)),
        .levels = levels_create(host, n),
        .e = HOST_NEW(host, double, n),
        .on = HOST_NEW(host, bool, n),
    };

    Level *root = leaps->levels;
    double cost = dense->constant;

    for (int i = 0; i < n; i++)
        leaps->on[i] = true;
    dense_solve(host, dense, leaps->on, root->x);
    dense_invert(host, dense, leaps->v);
    for (int i = 0; i < n; i++) {
        INVARIANT(dense->lambda[i] > 0);
        leaps->least_lambda = lesser(leaps->least_lambda, dense->lambda[i]);
        root->diagonal[i] = leaps->v[(size_t)i * n + i];
        cost += dense->c[i] * root->x[i] / 2;
    }
    leaps->rounding = rounding_of_bounds(dense, root, greater(best->cost - cost, 0));
    if (!isfinite(leaps->rounding))
        worker_give_up(host, STOP_PRECISION);
    list_children(leaps, cost);
    return leaps;
}

double leaps_lower_bound(const Leaps *leaps)
{
    double bound = leaps->best->cost;

    for (int depth = 0; depth <= leaps->depth; depth++)
        for (int k = 0; k < leaps->levels[depth].next; k++)
            bound = lesser(bound, leaps->levels[depth].children[k].cost - leaps->rounding);
    return bound;
}
