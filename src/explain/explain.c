#include "explain/explain.h"

#include "explain/prices.h"
#include "explain/weights.h"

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
    double *fit = HOST_NEW_ZEROED(host, double, leaves.count);
    double *squared_effects = HOST_NEW(host, double, leaves.count);
    double *noise = HOST_NEW(host, double, leaves.count);
    double *weights = HOST_NEW(host, double, leaves.count);

    estimate_noise(host, &changes, fit, noise);
    weigh_leaves(host, &changes, noise, NULL, NULL, weights);

    double *prices = price_slices(host, &slices, &changes, weights);
    Selector *selector = selector_create(host, &slices, &changes);
    Selection selection = select_slices(selector, weights, prices);

    if (selection.count == 0)
        return (Causes){0};

    /* The second solve takes its noise and weights from the first. */
    selection_fit(host, &selection, leaves.count, fit, squared_effects);
    estimate_noise(host, &changes, fit, noise);
    weigh_leaves(host, &changes, noise, fit, squared_effects, weights);
    selection = select_slices(selector, weights, prices);
    selection_fit(host, &selection, leaves.count, fit, squared_effects);
    return causes_of(host, &leaves, &changes, &selection, fit, noise);
}
