#include "explain/explain.h"

#include <math.h>

#include "explain/fitted.h"
#include "explain/prices.h"
#include "explain/weights.h"

static bool has_moved(const Changes *changes)
{
    for (int i = 0; changes->gross > 0 && i < changes->count; i++)
        if (changes->d[i] != 0)
            return true;
    return false;
}

/*
 * "Everything but these" is short, and names no cause. If that was chosen, this rules out all
 * slices that are in good part unmoved, and returns true.
 */
static bool rule_out_all_but(Host *host, const Slices *slices, const Changes *changes,
                             const Selection *selection, const double *fit, double *prices)
{
    double effect = 0;

    for (int s = 0; s < selection->count; s++)
        effect += selection->slices[s].keys ? 0 : selection->effects[s];
    if (effect == 0)
        return false;

    double *excess = HOST_NEW(host, double, changes->count);
    double *sums = HOST_NEW(host, double, slices->count);

    for (int i = 0; i < changes->count; i++) {
        excess[i] = changes->of[i].size * ((fabs(fit[i]) < UNMOVED * fabs(effect)) - MOST_UNMOVED);
        host_step(host, i);
    }
    slices_sum(host, slices, excess, sums);
    for (int s = 0; sums[0] > 0 && s < slices->count; s++) {
        prices[s] = sums[s] > 0 ? INFINITY : prices[s];
        host_step(host, s);
    }
    host_free(host, excess);
    host_free(host, sums);
    return isinf(prices[0]);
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
    if (rule_out_all_but(host, &slices, &changes, &selection, fit, prices)) {
        selection = select_slices(selector, weights, prices);
        selection_fit(host, &selection, leaves.count, fit, squared_effects);
    }
    return causes_of(host, &leaves, &changes, &selection, fit, noise);
}
