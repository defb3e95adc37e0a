#include "explain/selection.h"

#include <string.h>

#include "core/numbers.h"
#include "explain/fitted.h"
#include "miqp/solve.h"

/* Each step of forward selection adds this many of its best slices to the shortlist. */
#define RUNNERS 4
/* The part of a slice that must be new to the chosen ones for its gain to be more than rounding. */
#define LEAST_NOVELTY 1e-6
/* Lets a parent stand in the shortlist beside all its children. */
#define RIDGE 1e-4
#define MOST_WORK 2e7

typedef struct Problem {
    Host *host;
    const Slices *slices;
    int n;
    const double *d;
    const double *weights;
    const double *prices;
    double surcharge;
    double *whole; /* [slices->count] each slice's weight */
} Problem;

typedef struct Shortlist {
    int count;
    int slices[SHORTLIST];
} Shortlist;

/* Gram-Schmidt under the weights. */
typedef struct Forward {
    int n_chosen;
    double *basis[SHORTLIST]; /* [n] each, orthonormal */
    double *pull;             /* [slices->count] each slice's product with the residual */
    double *novelty;          /* [slices->count] its squared length outside the basis */
    double *weighted;         /* [n] scratch */
    double *products;         /* [slices->count] scratch */
} Forward;

static void shortlist_add(Shortlist *list, int slice)
{
    for (int k = 0; k < list->count; k++)
        if (list->slices[k] == slice)
            return;
    if (list->count < SHORTLIST)
        list->slices[list->count++] = slice;
}

static double product(const Problem *problem, const double *a, const double *b)
{
    double sum = 0;

    for (int i = 0; i < problem->n; i++)
        sum += problem->weights[i] * a[i] * b[i];
    host_work(problem->host, problem->n);
    return sum;
}

static void products_with_slices(const Problem *problem, Forward *forward, const double *vector,
                                 double *products)
{
    for (int i = 0; i < problem->n; i++)
        forward->weighted[i] = problem->weights[i] * vector[i];
    slices_sum(problem->host, problem->slices, forward->weighted, products);
}

/* Fills best[RUNNERS], or as many as there are slices, and returns the net gain of the first. */
static double find_best(const Problem *problem, const Forward *forward, int *best)
{
    double nets[RUNNERS];

    for (int k = 0; k < RUNNERS; k++) {
        nets[k] = -INFINITY;
        best[k] = 0;
    }
    for (int s = 0; s < problem->slices->count; s++) {
        double novelty = greater(forward->novelty[s], LEAST_NOVELTY * problem->whole[s]);
        double net = forward->pull[s] / novelty * forward->pull[s] - problem->prices[s];

        host_step(problem->host, s);
        for (int k = RUNNERS - 1; k >= 0 && net > nets[k]; k--) {
            if (k + 1 < RUNNERS) {
                nets[k + 1] = nets[k];
                best[k + 1] = best[k];
            }
            nets[k] = net;
            best[k] = s;
        }
    }
    return nets[0] - problem->surcharge;
}

/* Returns false if the slice adds nothing to those chosen. */
static bool choose(const Problem *problem, Forward *forward, int chosen)
{
    const Slice *slice = &problem->slices->of[chosen];
    double *q = HOST_NEW_ZEROED(problem->host, double, problem->n);

    for (int k = 0; k < slice->count; k++)
        q[slice->leaves[k]] = 1;
    for (int b = 0; b < forward->n_chosen; b++) {
        double along = product(problem, q, forward->basis[b]);

        for (int i = 0; along != 0 && i < problem->n; i++)
            q[i] -= along * forward->basis[b][i];
    }
    forward->basis[forward->n_chosen++] = q;

    double length = sqrt(product(problem, q, q));

    if (!(length > LEAST_NOVELTY * sqrt(problem->whole[chosen])))
        return false;
    for (int i = 0; i < problem->n; i++)
        q[i] /= length;

    double along = product(problem, q, problem->d);

    products_with_slices(problem, forward, q, forward->products);
    for (int s = 0; s < problem->slices->count; s++) {
        forward->pull[s] -= along * forward->products[s];
        forward->novelty[s] -= square(forward->products[s]);
        host_step(problem->host, s);
    }
    return true;
}

/* Those that forward selection chooses, then its runners-up. Also sets the surcharge. */
static Shortlist make_shortlist(Problem *problem)
{
    Host *host = problem->host;
    int n_slices = problem->slices->count;
    Forward forward = {
        .pull = HOST_NEW(host, double, n_slices),
        .novelty = HOST_NEW(host, double, n_slices),
        .weighted = HOST_NEW(host, double, problem->n),
        .products = HOST_NEW(host, double, n_slices),
    };
    Shortlist list = {0};
    Shortlist runners = {0};

    products_with_slices(problem, &forward, problem->d, forward.pull);
    for (int s = 0; s < n_slices; s++) {
        double gain = forward.pull[s] / problem->whole[s] * forward.pull[s];

        forward.novelty[s] = problem->whole[s];
        problem->surcharge = greater(problem->surcharge, LEAST_GAIN * gain);
        host_step(host, s);
    }
    for (bool pays = true; pays && forward.n_chosen < SHORTLIST;) {
        int best[RUNNERS];

        pays = find_best(problem, &forward, best) > 0 && choose(problem, &forward, best[0]);
        if (pays)
            shortlist_add(&list, best[0]);
        for (int k = 0; k < RUNNERS; k++)
            shortlist_add(&runners, best[k]);
    }
    for (int k = 0; forward.n_chosen > 0 && k < runners.count; k++)
        shortlist_add(&list, runners.slices[k]);

    for (int b = 0; b < forward.n_chosen; b++)
        host_free(host, forward.basis[b]);
    host_free(host, forward.pull);
    host_free(host, forward.novelty);
    host_free(host, forward.weighted);
    host_free(host, forward.products);
    return list;
}

/* With A the slices' rows of ones, gram = A W A' below its diagonal, and pull = A W d. */
static void normal_equations(const Problem *problem, const Shortlist *list,
                             double gram[SHORTLIST][SHORTLIST], double *pull)
{
    uint32_t *holders = HOST_NEW_ZEROED(problem->host, uint32_t, problem->n);

    for (int a = 0; a < list->count; a++) {
        const Slice *slice = &problem->slices->of[list->slices[a]];

        for (int k = 0; k < slice->count; k++) {
            int leaf = slice->leaves[k];

            pull[a] += problem->weights[leaf] * problem->d[leaf];
            for (uint32_t left = holders[leaf]; left; left &= left - 1)
                gram[a][__builtin_ctz(left)] += problem->weights[leaf];
            holders[leaf] |= 1U << a;
            host_step(problem->host, k);
        }
    }
    host_free(problem->host, holders);
}

/* The variables are scaled to a unit diagonal, and the objective to the size of the surcharge. */
static Selection best_subset(const Problem *problem, const Shortlist *list)
{
    double gram[SHORTLIST][SHORTLIST] = {0};
    double pull[SHORTLIST] = {0};
    double length[SHORTLIST];
    double c[SHORTLIST];
    double lambda[SHORTLIST];
    Entry entries[SHORTLIST * SHORTLIST];
    int n_entries = 0;
    double scale = sqrt(1 + problem->surcharge);

    normal_equations(problem, list, gram, pull);
    for (int a = 0; a < list->count; a++) {
        length[a] = sqrt(problem->whole[list->slices[a]]);
        c[a] = -2 * pull[a] / length[a] / scale;
        lambda[a] = (problem->prices[list->slices[a]] + problem->surcharge) / square(scale);
        entries[n_entries++] = (Entry){a, a, 2 * (1 + RIDGE)};
        for (int b = 0; b < a; b++)
            if (gram[a][b] > 0)
                entries[n_entries++] = (Entry){a, b, 2 * gram[a][b] / length[a] / length[b]};
    }

    MiqpOptions options = MIQP_NO_OPTIONS;

    options.accepts_best = true;
    options.max_work = MOST_WORK;
    options.search = SEARCH_LEAPS;

    Matrix q = matrix_from_entries(problem->host, list->count, entries, n_entries);
    MiqpSolution solution = miqp_minimise(problem->host, &q, c, lambda, &options);
    Selection selection = {0};

    for (int a = 0; a < list->count; a++) {
        if (solution.z[a]) {
            selection.slices[selection.count] = problem->slices->of[list->slices[a]];
            selection.effects[selection.count++] = solution.x[a] * scale / length[a];
        }
    }
    return selection;
}

Selection select_slices(Host *host, const Slices *slices, const Changes *changes,
                        const double *weights, const double *prices)
{
    Problem problem = {host,
                       slices,
                       changes->count,
                       changes->d,
                       weights,
                       prices,
                       .whole = HOST_NEW(host, double, slices->count)};

    slices_sum(host, slices, weights, problem.whole);

    Shortlist list = make_shortlist(&problem);
    Selection selection = list.count ? best_subset(&problem, &list) : (Selection){0};

    host_free(host, problem.whole);
    return selection;
}

void selection_fit(Host *host, const Selection *selection, int n, double *fit, double *squares)
{
    memset(fit, 0, n * sizeof(double));
    memset(squares, 0, n * sizeof(double));
    for (int s = 0; s < selection->count; s++) {
        const Slice *slice = &selection->slices[s];

        for (int k = 0; k < slice->count; k++) {
            fit[slice->leaves[k]] += selection->effects[s];
            squares[slice->leaves[k]] += square(selection->effects[s]);
        }
        host_work(host, slice->count);
    }
}
