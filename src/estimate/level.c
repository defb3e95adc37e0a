#include "estimate/level.h"

#include <string.h>

#include "core/median.h"
#include "core/order.h"
#include "estimate/fitted.h"

static double group_median(Host *host, const Readings *readings, const double *rest, int group)
{
    const int32_t *rows =
        readings->rows + greater_int(lesser_int(group * GROUP, readings->n_rows - GROUP), 0);
    double few[GROUP];

    if (readings->n_rows >= GROUP)
        return median_of_5(rest[rows[0]], rest[rows[1]], rest[rows[2]], rest[rows[3]],
                           rest[rows[4]]);
    for (int k = 0; k < readings->n_rows; k++)
        few[k] = rest[rows[k]];
    return readings->n_rows ? select_median(host, few, readings->n_rows) : 0;
}

/*
 * The highest level that each group shares with `width` groups around it: a running minimum and
 * then a running maximum, each by doubling. A level at either end may have lasted, for all we know.
 */
static void keep_lasting(Host *host, const double *rough, int count, int width, double *lasting)
{
    int length = count + 2 * (width - 1);
    double *padded = HOST_NEW(host, double, length);

    for (int k = 0; k < length; k++) {
        padded[k] = rough[lesser_int(greater_int(k - width + 1, 0), count - 1)];
        host_step(host, k);
    }
    for (int span = 1; span < width; span *= 2) {
        length -= span;
        for (int k = 0; k < length; k++)
            padded[k] = lesser(padded[k], padded[k + span]);
        host_work(host, length);
    }
    for (int span = 1; span < width; span *= 2) {
        length -= span;
        for (int k = 0; k < length; k++)
            padded[k] = greater(padded[k], padded[k + span]);
        host_work(host, length);
    }
    memcpy(lasting, padded, count * sizeof(double));
    host_free(host, padded);
}

static void running_median(Host *host, const double *restrict medians, int count,
                           double *restrict rough)
{
    /* Away from the ends the compiler can use vectors. */
    for (int first = 3; first < count - 3; first += HOST_WORK_PER_POLL) {
        int end = lesser_int(first + HOST_WORK_PER_POLL, count - 3);

        for (int k = first; k < end; k++)
            rough[k] = median_of_7(medians[k - 3], medians[k - 2], medians[k - 1], medians[k],
                                   medians[k + 1], medians[k + 2], medians[k + 3]);
        host_work(host, end - first);
    }
    for (int group = 0; group < count; group = group == 2 ? greater_int(count - 3, 3) : group + 1) {
        /* Not the first or last alone, which an incident could fill. */
        int inner = count < 3 ? group : greater_int(lesser_int(group, count - 2), 1);

        rough[group] = median_around(medians, count, inner);
    }
}

static double *rough_with_drift(Host *host, const Readings *readings, const Levels *levels,
                                double slope)
{
    double *medians = HOST_NEW(host, double, levels->count);
    double *rough = HOST_NEW(host, double, levels->count);

    for (int group = 0; group < levels->count; group++) {
        int middle = lesser_int(group * GROUP + GROUP / 2, readings->n_rows - 1 - GROUP / 2);
        int t = middle > 0 ? readings->rows[middle] : 0;

        medians[group] =
            levels->medians[group] + slope * timeline_distance(&readings->timeline, 0, t);
        host_step(host, group);
    }
    running_median(host, medians, levels->count, rough);
    host_free(host, medians);
    return rough;
}

Levels levels_of(Host *host, const Readings *readings, const double *rest, double slope)
{
    int count = greater_int((readings->n_rows + GROUP - 1) / GROUP, 1);
    double *memory = HOST_NEW(host, double, 3 * count);
    Levels levels = {count, memory, memory + count, memory + 2 * count};
    int width = 1;

    for (int group = 0; group < count; group++) {
        levels.medians[group] = group_median(host, readings, rest, group);
        host_step(host, group);
    }
    running_median(host, levels.medians, count, levels.rough);

    double *drifting = slope != 0 ? rough_with_drift(host, readings, &levels, slope) : NULL;

    while (2 * width * GROUP <= LASTING_ROWS && 8 * width <= count)
        width *= 2;
    keep_lasting(host, drifting ? drifting : levels.rough, count, width, levels.lasting);
    host_free(host, drifting);
    return levels;
}

void levels_free(Host *host, const Levels *levels)
{
    host_free(host, levels->medians);
}
