#include "explain/changes.h"

#include <math.h>

#include "core/numbers.h"
#include "explain/fitted.h"

#define LEAST_SIZE 1e-12

/*
 * A leaf that was 0 and stays 0 says nothing of a rise or fall by some factor, but it does say that
 * nothing appeared there. So it counts where most of the change is of leaves that appear.
 */
static void count_zeros_if_leaves_appear(Host *host, Changes *changes)
{
    double appeared = 0;
    double least = INFINITY;

    for (int i = 0; i < changes->count; i++) {
        const Change *change = &changes->of[i];

        appeared += change->expected == 0 ? fabs(change->actual) : 0;
        least = change->size > 0 ? lesser(least, change->size) : least;
        host_step(host, i);
    }
    for (int i = 0; 2 * appeared > changes->gross && i < changes->count; i++) {
        if (changes->of[i].size == 0)
            changes->of[i].size = changes->of[i].unit = least;
        host_step(host, i);
    }
}

static void measure_amounts(Host *host, const Leaves *leaves, Changes *changes)
{
    for (int i = 0; i < leaves->count; i++) {
        const double *given = leaves->numbers[i]->of;
        double size = (fabs(given[ACTUAL]) + fabs(given[EXPECTED])) / 2;

        changes->of[i] = (Change){given[ACTUAL], given[EXPECTED], size, size, square(given[NOISE])};
        changes->d[i] = size > 0 ? (given[ACTUAL] - given[EXPECTED]) / size : 0;
        changes->gross += fabs(given[ACTUAL] - given[EXPECTED]);
        host_step(host, i);
    }
    count_zeros_if_leaves_appear(host, changes);
    for (int i = 0; i < leaves->count; i++) {
        Change *change = &changes->of[i];

        change->given_variance =
            change->size > 0 ? change->given_variance / square(change->unit) : NAN;
        host_step(host, i);
    }
}

static void measure_ratios(Host *host, const Leaves *leaves, Changes *changes)
{
    Numbers total = {0};
    /* Denominators below 1 are no counts, and the prior is then in units of the least. */
    double one = 1;

    for (int i = 0; i < leaves->count; i++) {
        const double *given = leaves->numbers[i]->of;

        for (int k = 0; k < MOST_NUMBERS; k++)
            total.of[k] += given[k];
        one = given[DENOMINATOR] > 0 ? lesser(one, given[DENOMINATOR]) : one;
        host_step(host, i);
    }
    changes->is_unknown = total.of[EXPECTED_DENOMINATOR] == 0;
    if (changes->is_unknown)
        return;

    double usual = total.of[EXPECTED_NUMERATOR] / total.of[EXPECTED_DENOMINATOR];
    double prior = RATIO_PRIOR * one;
    /* This frees d of the numerator's units. */
    double level = sqrt(usual + total.of[NUMERATOR] / greater(total.of[DENOMINATOR], one));

    for (int i = 0; i < leaves->count; i++) {
        const double *given = leaves->numbers[i]->of;
        double size = given[DENOMINATOR];
        double own = given[EXPECTED_DENOMINATOR] > 0
                         ? given[EXPECTED_NUMERATOR] / given[EXPECTED_DENOMINATOR]
                         : usual;
        double root = size > 0 ? sqrt(given[NUMERATOR] / size) : 0;
        double usual_root = sqrt((given[EXPECTED_NUMERATOR] + prior * usual) /
                                 (given[EXPECTED_DENOMINATOR] + prior));
        /* Not size * own, which would turn a ratio that stayed into a change by its rounding. */
        double expected = size == given[EXPECTED_DENOMINATOR] && size > 0
                              ? given[EXPECTED_NUMERATOR]
                              : size * own;

        changes->of[i] =
            (Change){given[NUMERATOR], expected, size, level * size * (root + usual_root) / 2, NAN};
        changes->d[i] = size > 0 && level > 0 ? 2 * (root - usual_root) / level : 0;
        changes->gross += fabs(given[NUMERATOR] - expected);
        host_work(host, 8);
    }
}

Changes changes_of(Host *host, const Leaves *leaves)
{
    Changes changes = {
        .count = leaves->count,
        .of = HOST_NEW_ZEROED(host, Change, leaves->count),
        .d = HOST_NEW(host, double, leaves->count),
    };
    double largest = 0;

    (leaves->measure == MEASURE_RATIO ? measure_ratios : measure_amounts)(host, leaves, &changes);
    for (int i = 0; i < changes.count; i++) {
        largest = greater(largest, changes.of[i].size);
        host_step(host, i);
    }
    for (int i = 0; i < changes.count; i++) {
        if (changes.of[i].size > 0)
            changes.of[i].size = greater(changes.of[i].size / largest, LEAST_SIZE);
        host_step(host, i);
    }
    return changes;
}
