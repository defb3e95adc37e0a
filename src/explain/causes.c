#include "explain/causes.h"

#include <float.h>
#include <math.h>

#include "core/numbers.h"
#include "explain/fitted.h"

/* What has been told of a leaf. */
enum { TOLD_RISE = 1, TOLD_FALL = 2 };

typedef struct Evidence {
    Host *host;
    const Leaves *leaves;
    const Changes *changes;
    const double *fit;
    const double *noise;
} Evidence;

static double change_at(const Evidence *evidence, int leaf)
{
    return evidence->changes->of[leaf].actual - evidence->changes->of[leaf].expected;
}

static double variance_at(const Evidence *evidence, int leaf, double variance_of_d)
{
    return variance_of_d * square(evidence->changes->of[leaf].unit);
}

static bool holds(const Leaves *leaves, const Slice *slice, int leaf)
{
    for (uint32_t left = slice->keys; left; left &= left - 1) {
        const int *codes = leaves->keys[__builtin_ctz(left)].codes;

        if (codes[leaf] != codes[slice->leaves[0]])
            return false;
    }
    return true;
}

/*
 * All leaves that say something may lie in one slice, beside others that stayed at 0. Then
 * "everything" is named by the key that leaves out most of those.
 */
static Slice narrowest_name(const Evidence *evidence, Slice slice)
{
    const Leaves *leaves = evidence->leaves;
    Slice best = slice;
    int fewest = leaves->count;

    for (int key = 0; slice.keys == 0 && key < leaves->n_keys; key++) {
        const int *codes = leaves->keys[key].codes;
        bool holds_all = codes[slice.leaves[0]] != NO_VALUE;
        int count = 0;

        for (int i = 0; holds_all && i < leaves->count; i++) {
            count += codes[i] == codes[slice.leaves[0]];
            holds_all = codes[i] == codes[slice.leaves[0]] || evidence->changes->of[i].size == 0;
            host_step(evidence->host, i);
        }
        if (holds_all && count < fewest) {
            fewest = count;
            best.keys = 1U << key;
        }
    }
    return best;
}

/* Over all its rows, also those that had no say in the choice. */
static Cause describe(const Evidence *evidence, const Slice *slice)
{
    const Leaves *leaves = evidence->leaves;
    Cause cause = {0};
    double variance = 0;
    double total = 0;

    for (uint32_t left = slice->keys; left; left &= left - 1) {
        const KeyColumn *key = &leaves->keys[__builtin_ctz(left)];

        cause.keys[cause.n_keys] = key->name;
        cause.values[cause.n_keys++] = labels_get(key->values, key->codes[slice->leaves[0]]);
    }
    for (int i = 0; i < leaves->count; i++) {
        if (holds(leaves, slice, i)) {
            cause.n_rows += leaves->n_rows[i];
            cause.actual += evidence->changes->of[i].actual;
            cause.expected += evidence->changes->of[i].expected;
            cause.change += change_at(evidence, i);
            variance += variance_at(evidence, i, evidence->noise[i]);
        }
        total += change_at(evidence, i);
        host_step(evidence->host, i);
    }

    double rounding = leaves->count * DBL_EPSILON * evidence->changes->gross;

    cause.share = fabs(total) > rounding ? cause.change / total : NAN;
    cause.score = cause.change / sqrt(greater(variance, DBL_MIN));
    return cause;
}

/*
 * The change, in the effect's direction, of the slice's leaves of which that has not been told, or
 * 0 if it is within their noise. "Everything" must not owe it to a few wild leaves.
 */
static double untold_change(const Evidence *evidence, const Slice *slice, double effect,
                            const uint8_t *told)
{
    double change = 0;
    double variance = 0;

    for (int k = 0; k < slice->count; k++) {
        int leaf = slice->leaves[k];
        double residual = slice->keys ? 0 : evidence->changes->d[leaf] - evidence->fit[leaf];

        if (!(told[leaf] & (effect > 0 ? TOLD_RISE : TOLD_FALL))) {
            change += effect > 0 ? change_at(evidence, leaf) : -change_at(evidence, leaf);
            variance +=
                variance_at(evidence, leaf, greater(evidence->noise[leaf], square(residual)));
        }
        host_step(evidence->host, k);
    }
    return change >= LEAST_SCORE * sqrt(variance) ? change : 0;
}

/* The first of the largest keys[count], which it then makes the least. */
static int take_largest(double *keys, int count)
{
    int best = 0;

    for (int k = 1; k < count; k++)
        best = keys[k] > keys[best] ? k : best;
    keys[best] = -INFINITY;
    return best;
}

/*
 * The largest slices are judged first, and "everything" last. So a slice that only refines a cause
 * is not told, and neither is one that mostly overlaps it.
 */
Causes causes_of(Host *host, const Leaves *leaves, const Changes *changes,
                 const Selection *selection, const double *fit, const double *noise)
{
    Evidence evidence = {host, leaves, changes, fit, noise};
    uint8_t *told = HOST_NEW_ZEROED(host, uint8_t, leaves->count);
    Cause *described = HOST_NEW(host, Cause, selection->count);
    Causes causes = {.of = HOST_NEW(host, Cause, selection->count)};
    double turns[SHORTLIST];
    double sizes[SHORTLIST];
    double largest = 0;

    for (int s = 0; s < selection->count; s++) {
        Slice named = narrowest_name(&evidence, selection->slices[s]);

        described[s] = describe(&evidence, &named);
        turns[s] = selection->slices[s].keys ? fabs(described[s].change) : -1;
        sizes[s] = -1;
    }
    for (int turn = 0; turn < selection->count; turn++) {
        int s = take_largest(turns, selection->count);
        const Slice *slice = &selection->slices[s];
        double change = untold_change(&evidence, slice, selection->effects[s], told);

        if (change <= LEAST_SHARE * largest)
            continue;
        largest = greater(largest, change);
        sizes[s] = fabs(described[s].change);
        causes.count++;
        for (int k = 0; k < slice->count; k++)
            told[slice->leaves[k]] |= selection->effects[s] > 0 ? TOLD_RISE : TOLD_FALL;
    }
    for (int k = 0; k < causes.count; k++)
        causes.of[k] = described[take_largest(sizes, selection->count)];
    host_free(host, described);
    host_free(host, told);
    return causes;
}
