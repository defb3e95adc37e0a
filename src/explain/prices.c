#include "explain/prices.h"

#include <math.h>

#include "core/numbers.h"
#include "explain/fitted.h"

/* This many of the wildest leaves are searched for a gap. */
#define WILDEST 8
/* Below a gap, the noise is taken to reach at least this many deviations. */
#define USUAL_REACH 2.0

/*
 * The least z^2 that stands clear of the noise, or infinity. Even where noise has a tail as heavy
 * as z^-3, its largest value is CLEAR_GAP times the next less than once in a hundred tables.
 */
static double least_clear_square(Host *host, const Changes *changes, const double *weights)
{
    double wildest[WILDEST + 1] = {0};
    double least = INFINITY;

    for (int i = 0; i < changes->count; i++) {
        double z2 = weights[i] * square(changes->d[i]);

        for (int k = WILDEST; k >= 0 && z2 > wildest[k]; k--) {
            if (k < WILDEST)
                wildest[k + 1] = wildest[k];
            wildest[k] = z2;
        }
        host_step(host, i);
    }
    for (int k = 0; k < WILDEST; k++)
        if (wildest[k] > square(CLEAR_GAP) * greater(wildest[k + 1], square(USUAL_REACH)))
            least = wildest[k];
    return least;
}

/*
 * A change is known to have happened. So a slice that holds most of all movement is likely its
 * cause, and so is one whose leaves all stand clear of the others.
 */
double *price_slices(Host *host, const Slices *slices, const Changes *changes,
                     const double *weights)
{
    double *shares = HOST_NEW(host, double, changes->count);
    double *prices = HOST_NEW(host, double, slices->count);
    double clear = least_clear_square(host, changes, weights);

    for (int i = 0; i < changes->count; i++) {
        shares[i] = (changes->of[i].actual - changes->of[i].expected) / changes->gross;
        host_step(host, i);
    }
    slices_sum(host, slices, shares, prices);
    for (int s = 0; s < slices->count; s++) {
        const Slice *slice = &slices->of[s];
        bool is_clear = true;

        for (int k = 0; is_clear && k < slice->count; k++)
            is_clear = weights[slice->leaves[k]] * square(changes->d[slice->leaves[k]]) >= clear;
        prices[s] = (BASE_PRICE + 2 * slices->log_choices[slice->keys]) *
                    (1 - MOST_DISCOUNT * (is_clear ? 1 : square(prices[s])));
        host_step(host, s);
    }
    host_free(host, shares);
    return prices;
}
