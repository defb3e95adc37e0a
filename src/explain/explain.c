#include "explain/explain.h"

#include <math.h>

#include "core/numbers.h"
#include "explain/fitted.h"
#include "explain/weights.h"

/*
 * A change is known to have happened, so a slice that holds most of all movement is likely its
 * cause before any evidence.
 */
static double *price_slices(Host *host, const Slices *slices, const Changes *changes)
{
    double *shares = HOST_NEW(host, double, changes->count);
    double *prices = HOST_NEW(host, double, slices->count);

    for (int i = 0; i < changes->count; i++) {
        shares[i] = (changes->of[i].actual - changes->of[i].expected) / changes->gross;
        host_step(host, i);
    }
    slices_sum(host, slices, shares, prices);
    for (int s = 0; s < slices->count; s++) {
        prices[s] = (BASE_PRICE + 2 * slices->log_rivals[slices->of[s].keys]) *
                    (1 - MOST_DISCOUNT * square(prices[s]));
        host_step(host, s);
    }
    host_free(host, shares);
    return prices;
}

static bool has_moved(const Changes *changes)
{
    for (int i = 0; changes->gross > 0 && i < changes->count; i++)
        if (changes->d[i] != 0)
            return true;
    return false;
}

Causes explain_change(Host *host, const Table *table, int depth)
{
    Leaves leaves = leaves_of(host, table);
    Changes changes = changes_of(host, &leaves);

    if (!has_moved(&changes))
        return (Causes){.is_unknown = changes.is_unknown};

    Slices slices = slices_of(host, &leaves, &changes, depth);
    double *prices = price_slices(host, &slices, &changes);
    double *fit = HOST_NEW_ZEROED(host, double, leaves.count);
    double *squared_effects = HOST_NEW(host, double, leaves.count);
    double *noise = HOST_NEW(host, double, leaves.count);
    double *weights = HOST_NEW(host, double, leaves.count);
    Selection selection = {0};

    /* The second solve takes its noise and weights from the first. */
    for (int solve = 0; solve < 2 && (solve == 0 || selection.count > 0); solve++) {
        estimate_noise(host, &changes, fit, noise);
        weigh_leaves(host, &changes, noise, solve ? fit : NULL, squared_effects, weights);
        selection = select_slices(host, &slices, &changes, weights, prices);
        selection_fit(host, &selection, leaves.count, fit, squared_effects);
    }
    return causes_of(host, &leaves, &changes, &selection, fit, noise);
}
