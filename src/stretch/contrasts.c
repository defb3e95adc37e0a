#include "stretch/contrasts.h"

#include <float.h>

#include "core/median.h"
#include "core/order.h"

#define SPREAD_SAMPLE 511
/* Two quantiles of a normal deviate's size. */
#define NORMAL_MEDIAN_SIZE 0.6745
#define NORMAL_UPPER_DECILE 1.645
/* From so many lengths on, a trouble or two touch under a tenth of the contrasts. */
#define MANY_LENGTHS 60
/* A stretch of any length is tried in this many places within that length. */
#define TRIES_PER_LENGTH 4

Blocks blocks_of(Host *host, const Trace *trace, bool takes_all)
{
    int most = trace->n / BLOCK_ROWS + 1;
    Blocks blocks = {0, HOST_NEW(host, int, most), HOST_NEW(host, int, most),
                     HOST_NEW(host, double, most), HOST_NEW(host, double, most)};
    double y[BLOCK_ROWS] = {0};
    int n_shifts = 0;
    int n_kept = trace->n;

    for (int k = 0; !takes_all && k < trace->n; k++) {
        n_kept -= trace->kinds[k] == ROW_OUTLIER;
        host_step(host, k);
    }
    blocks.first[0] = blocks.n_shifts[0] = 0;
    blocks.levels[0] = blocks.deviations[0] = 0;
    /* The last block ends with the newest reading. */
    for (int k = 0, filled = -(n_kept % BLOCK_ROWS); k < trace->n; k++) {
        int kind = takes_all ? ROW_KEPT : trace->kinds[k];

        host_step(host, k);
        if (kind == ROW_OUTLIER || filled++ < 0)
            continue;
        n_shifts += begins_level(kind);
        y[filled - 1] = trace->y[k];
        if (filled < BLOCK_ROWS)
            continue;

        int next = ++blocks.count;

        blocks.first[next] = k + 1;
        blocks.n_shifts[next] = n_shifts;
        blocks.levels[next] = blocks.levels[next - 1] + median_of_5(y[0], y[1], y[2], y[3], y[4]);
        blocks.deviations[next] =
            blocks.deviations[next - 1] + trace_deviation(trace, k - BLOCK_ROWS / 2);
        filled = 0;
    }
    return blocks;
}

void blocks_free(Host *host, const Blocks *blocks)
{
    host_free(host, blocks->first);
    host_free(host, blocks->n_shifts);
    host_free(host, blocks->levels);
    host_free(host, blocks->deviations);
}

/* Of the `width` blocks from `at` on over those before, in sums over that many. */
static inline double rise_at(const Blocks *blocks, int at, int width)
{
    const double *sums = blocks->levels + at;

    return (sums[width] - sums[0]) - (sums[0] - sums[-width]);
}

/* Not above 0 where there is no such figure. The sign would cost a branch that chance decides. */
static inline double contrast_size(const Blocks *blocks, Figure figure, int at, int width)
{
    double rise = rise_at(blocks, at, width);

    if (figure == FIGURE_EDGE)
        return blocks->n_shifts[at + width] == blocks->n_shifts[at - width] ? fabs(rise) : 0;

    double fall = -rise_at(blocks, at + width, width);

    return greater(lesser(rise, fall), -greater(rise, fall));
}

/* Its neighbours' noise moves a contrast as much as its own. */
static inline double deviations_at(const Blocks *blocks, Figure figure, int at, int width)
{
    const double *sums = blocks->deviations + at;

    return greater(greater(sums[width] - sums[0], sums[0] - sums[-width]),
                   figure == FIGURE_BUMP ? sums[2 * width] - sums[width] : 0);
}

double spread_of_contrasts(Host *host, const Blocks *blocks, Figure figure, int index)
{
    int width = 1 << index;
    int n_places = blocks->count - 3 * width + 1;
    int count = lesser_int(n_places, SPREAD_SAMPLE);
    double sizes[SPREAD_SAMPLE];

    for (int k = 0; k < count; k++) {
        int at = width + spread_out(k, count, n_places);
        const double *sums = blocks->levels + at;
        double rise = sums[width] - 2 * sums[0] + sums[-width];
        double fall = 2 * sums[width] - sums[0] - sums[2 * width];

        sizes[k] = fabs(figure == FIGURE_EDGE ? rise : (rise + fall) / 2) /
                   greater(deviations_at(blocks, figure, at, width), DBL_MIN);
    }
    /* The decile also reads noise that only some hours have, which long means even out. */
    return index < 2 && blocks->count >= MANY_LENGTHS * width
               ? select_rank(host, sizes, count, count - 1 - count / 10) / NORMAL_UPPER_DECILE
               : select_median(host, sizes, count) / NORMAL_MEDIAN_SIZE;
}

void find_contrasts(Host *host, const Blocks *blocks, Figure figure, int index, double least,
                    Stretches *occasions)
{
    int width = 1 << index;
    int last = blocks->count - (figure == FIGURE_BUMP ? 2 * width : width);
    int stride = greater_int(width / TRIES_PER_LENGTH, 1);
    int strongest_at = -3 * width;
    double strongest = 0;

    occasions->count = 0;
    for (int at = width + greater_int(last - width, 0) % stride; at <= last; at += stride) {
        double size = contrast_size(blocks, figure, at, width);
        double deviations = deviations_at(blocks, figure, at, width);
        bool is_separate = at - strongest_at > 2 * width;

        host_work(host, 1);
        if (!(size > (is_separate ? least : strongest) * deviations && deviations > 0))
            continue;
        occasions->count -= !is_separate;
        stretches_add(host, occasions,
                      (Stretch){blocks->first[at], blocks->first[at + width],
                                copysign(size, rise_at(blocks, at, width)) / width,
                                deviations / width});
        strongest = size / deviations;
        strongest_at = at;
    }
}
