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

struct Selector {
    Host *host;
    const Slices *slices;
    int n;
    const double *d;
    const double *weights;
    const double *prices;
    double surcharge;
    double *whole; /* [slices->count] each slice's weight */

    /* Forward selection is Gram-Schmidt under the weights. */
    int n_chosen;
    double *basis[SHORTLIST]; /* [n] each, orthonormal; made when first needed */
    double *pull;             /* [slices->count] each slice's product with the residual */
    double *novelty;          /* [slices->count] its squared length outside the basis */

    double *weighted;  /* [n] */
    double *products;  /* [slices->count] */
    uint32_t *holders; /* [n] */
};

typedef struct Shortlist {
    int count;
    int slices[SHORTLIST];
} Shortlist;

static void shortlist_add(Shortlist *list, int slice)
{
    for (int k = 0; k < list->count; k++)
        if (list->slices[k] == slice)
            return;
    if (list->count < SHORTLIST)
        list->slices[list->count++] = slice;
}

static double product(const Selector *selector, const double *a, const double *b)
{
    double sum = 0;

    for (int i = 0; i < selector->n; i++)
        sum += selector->weights[i] * a[i] * b[i];
    host_work(selector->host, selector->n);
    return sum;
}

static void products_with_slices(Selector *selector, const double *vector, double *products)
{
    for (int i = 0; i < selector->n; i++)
        selector->weighted[i] = selector->weights[i] * vector[i];
    slices_sum(selector->host, selector->slices, selector->weighted, products);
}

/* Fills best[RUNNERS], or as many as there are slices, and returns the net gain of the first. */
static double find_best(const Selector *selector, int *best)
{
    double nets[RUNNERS];

    for (int k = 0; k < RUNNERS; k++) {
        nets[k] = -INFINITY;
        best[k] = 0;
    }
    for (int s = 0; s < selector->slices->count; s++) {
        double novelty = greater(selector->novelty[s], LEAST_NOVELTY * selector->whole[s]);
        double net = selector->pull[s] / novelty * selector->pull[s] - selector->prices[s];

        host_step(selector->host, s);
        for (int k = RUNNERS - 1; k >= 0 && net > nets[k]; k--) {
            if (k + 1 < RUNNERS) {
                nets[k + 1] = nets[k];
                best[k + 1] = best[k];
            }
            nets[k] = net;
            best[k] = s;
        }
    }
    return nets[0] - selector->surcharge;
}

/* Returns false if the slice adds nothing to those chosen. */
static bool choose(Selector *selector, int chosen)
{
    const Slice *slice = &selector->slices->of[chosen];

    if (!selector->basis[selector->n_chosen])
        selector->basis[selector->n_chosen] = HOST_NEW(selector->host, double, selector->n);

    double *q = memset(selector->basis[selector->n_chosen], 0, selector->n * sizeof(double));

    for (int k = 0; k < slice->count; k++)
        q[slice->leaves[k]] = 1;
    for (int b = 0; b < selector->n_chosen; b++) {
        double along = product(selector, q, selector->basis[b]);

        for (int i = 0; along != 0 && i < selector->n; i++)
            q[i] -= along * selector->basis[b][i];
    }
    selector->n_chosen++;

    double length = sqrt(product(selector, q, q));

    if (!(length > LEAST_NOVELTY * sqrt(selector->whole[chosen])))
        return false;
    for (int i = 0; i < selector->n; i++)
        q[i] /= length;

    double along = product(selector, q, selector->d);

    products_with_slices(selector, q, selector->products);
    for (int s = 0; s < selector->slices->count; s++) {
        selector->pull[s] -= along * selector->products[s];
        selector->novelty[s] -= square(selector->products[s]);
        host_step(selector->host, s);
    }
    return true;
}

/* Those that forward selection chooses, then its runners-up. Also sets the surcharge. */
static Shortlist make_shortlist(Selector *selector)
{
    Host *host = selector->host;
    int n_slices = selector->slices->count;
    Shortlist list = {0};
    Shortlist runners = {0};

    selector->n_chosen = 0;
    selector->surcharge = 0;
    products_with_slices(selector, selector->d, selector->pull);
    for (int s = 0; s < n_slices; s++) {
        double gain = selector->pull[s] / selector->whole[s] * selector->pull[s];

        selector->novelty[s] = selector->whole[s];
        selector->surcharge = greater(selector->surcharge, LEAST_GAIN * gain);
        host_step(host, s);
    }
    for (bool pays = true; pays && selector->n_chosen < SHORTLIST;) {
        int best[RUNNERS];

        pays = find_best(selector, best) > 0 && choose(selector, best[0]);
        if (pays)
            shortlist_add(&list, best[0]);
        for (int k = 0; k < RUNNERS && selector->prices[best[k]] < INFINITY; k++)
            shortlist_add(&runners, best[k]);
    }
    for (int k = 0; selector->n_chosen > 0 && k < runners.count; k++)
        shortlist_add(&list, runners.slices[k]);
    return list;
}

/* With A the slices' rows of ones, gram = A W A' below its diagonal, and pull = A W d. */
static void normal_equations(const Selector *selector, const Shortlist *list,
                             double gram[SHORTLIST][SHORTLIST], double *pull)
{
    uint32_t *holders = memset(selector->holders, 0, selector->n * sizeof(uint32_t));

    for (int a = 0; a < list->count; a++) {
        const Slice *slice = &selector->slices->of[list->slices[a]];

        for (int k = 0; k < slice->count; k++) {
            int leaf = slice->leaves[k];

            pull[a] += selector->weights[leaf] * selector->d[leaf];
            for (uint32_t left = holders[leaf]; left; left &= left - 1)
                gram[a][__builtin_ctz(left)] += selector->weights[leaf];
            holders[leaf] |= 1U << a;
            host_step(selector->host, k);
        }
    }
}

/* The variables are scaled to a unit diagonal, and the objective to the size of the surcharge. */
static Selection best_subset(const Selector *selector, const Shortlist *list)
{
    double gram[SHORTLIST][SHORTLIST] = {0};
    double pull[SHORTLIST] = {0};
    double length[SHORTLIST];
    double c[SHORTLIST];
    double lambda[SHORTLIST];
    Entry entries[SHORTLIST * SHORTLIST];
    int n_entries = 0;
    double scale = sqrt(1 + selector->surcharge);

    normal_equations(selector, list, gram, pull);
    for (int a = 0; a < list->count; a++) {
        length[a] = sqrt(selector->whole[list->slices[a]]);
        c[a] = -2 * pull[a] / length[a] / scale;
        lambda[a] = (selector->prices[list->slices[a]] + selector->surcharge) / square(scale);
        entries[n_entries++] = (Entry){a, a, 2 * (1 + RIDGE)};
        for (int b = 0; b < a; b++)
            if (gram[a][b] > 0)
                entries[n_entries++] = (Entry){a, b, 2 * gram[a][b] / length[a] / length[b]};
    }

    MiqpOptions options = MIQP_NO_OPTIONS;

    options.accepts_best = true;
    options.max_work = MOST_WORK;
    options.search = SEARCH_LEAPS;

    Matrix q = matrix_from_entries(selector->host, list->count, entries, n_entries);
    MiqpSolution solution = miqp_minimise(selector->host, &q, c, lambda, &options);
    Selection selection = {0};

    for (int a = 0; a < list->count; a++) {
        if (solution.z[a]) {
            selection.slices[selection.count] = selector->slices->of[list->slices[a]];
            selection.effects[selection.count++] = solution.x[a] * scale / length[a];
        }
    }
    return selection;
}

Selector *selector_create(Host *host, const Slices *slices, const Changes *changes)
{
    Selector *selector = HOST_NEW(host, Selector, 1);

    *selector = (Selector){
        .host = host,
        .slices = slices,
        .n = changes->count,
        .d = changes->d,
        .whole = HOST_NEW(host, double, slices->count),
        .pull = HOST_NEW(host, double, slices->count),
        .novelty = HOST_NEW(host, double, slices->count),
        .weighted = HOST_NEW(host, double, changes->count),
        .products = HOST_NEW(host, double, slices->count),
        .holders = HOST_NEW(host, uint32_t, changes->count),
    };
    return selector;
}

Selection select_slices(Selector *selector, const double *weights, const double *prices)
{
    selector->weights = weights;
    selector->prices = prices;
    slices_sum(selector->host, selector->slices, weights, selector->whole);

    Shortlist list = make_shortlist(selector);

    return list.count ? best_subset(selector, &list) : (Selection){0};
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
