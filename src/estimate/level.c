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

static void running_median(Host *host, const double *medians, int count, double *rough)
{
    for (int group = 0; group < count; group++) {
        /* Not the first or last alone, which an incident could fill. */
        int inner = count < 3 ? group : greater_int(lesser_int(group, count - 2), 1);

        rough[group] = median_around(medians, count, inner);
        host_step(host, group);
    }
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
    for (int group = 0; group < count; group++) {
        int middle = lesser_int(group * GROUP + GROUP / 2, readings->n_rows - 1 - GROUP / 2);
        int t = middle > 0 ? readings->rows[middle] : 0;

        levels.lasting[group] =
            levels.medians[group] +
            (slope != 0 ? slope * timeline_distance(&readings->timeline, 0, t) : 0);
        host_step(host, group);
    }
    running_median(host, levels.lasting, count, levels.rough);
    while (2 * width * GROUP <= LASTING_ROWS && 8 * width <= count)
        width *= 2;
    keep_lasting(host, levels.rough, count, width, levels.lasting);
    if (slope != 0)
        running_median(host, levels.medians, count, levels.rough);
    return levels;
}

void levels_free(Host *host, const Levels *levels)
{
    host_free(host, levels->medians);
}
