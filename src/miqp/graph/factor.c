#include "miqp/graph/factor.h"

#include "core/invariant.h"
#include "miqp/tolerances.h"
#include "miqp/vectors.h"

/* From this length on, a run of neighbours in memory is worth a loop of its own. */
#define LONG_RUN 8

/*
 * A separator is a clique, so the one of its node at `low` has all those from `start` to `low`.
 * Returns where they begin there if they stand side by side at its end, as in a band, or else -1.
 */
static inline int run_of(const Tree *tree, int start, int low)
{
    int first = tree->nodes[tree->separator[low] + 1].start - (low - start);

    INVARIANT(first >= tree->nodes[tree->separator[low]].start);
    return low - start >= LONG_RUN && tree->separator[first] == tree->separator[start] ? first : -1;
}

/* Takes a node's column times its transpose from the columns above, and divides it by its pivot. */
ALWAYS_INLINE void eliminate(Host *host, Factor *factor, const bool *on, int node)
{
    const Tree *tree = factor->tree;
    double *entries = factor->multipliers;
    int start = tree->nodes[node].start;

    for (int low = start; low < tree->nodes[node + 1].start; low++) {
        int other = tree->separator[low];
        double entry = on && !on[other] ? 0 : entries[low];

        entries[low] = entry * factor->inverses[node];
        if (entry == 0)
            continue;
        factor->inverses[other] -= entry * entries[low];

        int run = run_of(tree, start, low);

        if (run >= 0)
            subtract_multiple(entries + run, entry, entries + start, low - start);
        for (int high = start, at = tree->nodes[other].start; run < 0 && high < low; high++) {
            while (tree->separator[at] != tree->separator[high])
                at++;
            entries[at] -= entry * entries[high];
        }
        host_work(host, 1 + (low - start) / (run >= 0 ? 8 : 2));
    }
}

ALSO_FOR_AVX2 static Factor factorise(Host *host, const Tree *tree, const bool *on,
                                      const double *diagonal)
{
    Factor factor = {tree, HOST_NEW(host, double, tree->nodes[tree->n].start),
                     HOST_NEW(host, double, tree->n), NO_NODE};

    /* Until a node's turn, its place among the inverses holds its pivot. */
    for (int node = 0; node < tree->n; node++) {
        factor.inverses[node] = diagonal ? diagonal[node] : 1;
        for (int k = tree->nodes[node].start; k < tree->nodes[node + 1].start; k++)
            factor.multipliers[k] = on && !on[node] ? 0 : tree->coupling[k];
        host_work(host, 1 + separator_size(tree, node) / 4);
    }
    for (int node = 0; node < tree->n; node++) {
        host_step(host, node);
        if (on && !on[node]) {
            factor.inverses[node] = 0;
            continue;
        }
        if (!(factor.inverses[node] > 0)) {
            factor.breakdown = node;
            break;
        }
        factor.inverses[node] = 1 / factor.inverses[node];
        eliminate(host, &factor, on, node);
    }
    return factor;
}

Factor factor_try(Host *host, const Tree *tree, const bool *on, const double *diagonal)
{
    return factorise(host, tree, on, diagonal);
}

Factor factor_create(Host *host, const Tree *tree, const bool *on, const double *diagonal)
{
    Factor factor = factor_try(host, tree, on, diagonal);

    if (factor.breakdown != NO_NODE)
        host_fail(host, STATUS_OUT_OF_RANGE, "problem is too close to singular", RIDGE_HINT,
                  "Its factorisation breaks down at variable %d.",
                  tree->nodes[factor.breakdown].variable + 1);
    return factor;
}

void factor_free(Host *host, Factor *factor)
{
    host_free(host, factor->multipliers);
    host_free(host, factor->inverses);
}

double factor_step(Host *host, const Factor *factor, double *x)
{
    const Tree *tree = factor->tree;
    double gain = 0;

    for (int node = 0; node < tree->n; node++) {
        double slope = x[node];

        for (int k = tree->nodes[node].start; k < tree->nodes[node + 1].start; k++)
            x[tree->separator[k]] -= factor->multipliers[k] * slope;
        x[node] = -slope * factor->inverses[node];
        gain -= slope * x[node] / 2;
        host_work(host, 1 + separator_size(tree, node) / 4);
    }
    for (int node = tree->n - 1; node >= 0; node--) {
        for (int k = tree->nodes[node].start; k < tree->nodes[node + 1].start; k++)
            x[node] -= factor->multipliers[k] * x[tree->separator[k]];
        host_work(host, 1 + separator_size(tree, node) / 4);
    }
    return gain;
}

/* Takahashi's recurrence, which needs only the entries of Q^-1 at the places of L's. */
ALSO_FOR_AVX2 static void invert(Host *host, const Factor *factor, double *diagonal)
{
    const Tree *tree = factor->tree;
    const double *multipliers = factor->multipliers;
    double *entries = HOST_NEW(host, double, tree->nodes[tree->n].start);

    for (int node = tree->n - 1; node >= 0; node--) {
        int start = tree->nodes[node].start;
        int end = tree->nodes[node + 1].start;

        for (int low = start; low < end; low++) {
            int at = tree->nodes[tree->separator[low]].start;
            int run = run_of(tree, start, low);

            entries[low] = -multipliers[low] * diagonal[tree->separator[low]];
            if (run >= 0) {
                subtract_multiple(entries + start, multipliers[low], entries + run, low - start);
                entries[low] -= dot_product(multipliers + start, entries + run, low - start);
            }
            for (int high = start; run < 0 && high < low; high++) {
                while (tree->separator[at] != tree->separator[high])
                    at++;
                entries[high] -= multipliers[low] * entries[at];
                entries[low] -= multipliers[high] * entries[at];
            }
            host_work(host, 1 + (low - start) / (run >= 0 ? 4 : 2));
        }
        diagonal[node] = factor->inverses[node];
        for (int k = start; k < end; k++)
            diagonal[node] -= multipliers[k] * entries[k];
        host_step(host, node);
    }
    host_free(host, entries);
}

void factor_inverse_diagonal(Host *host, const Factor *factor, double *diagonal)
{
    invert(host, factor, diagonal);
}
