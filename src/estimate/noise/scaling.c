#include "estimate/noise/scaling.h"

#include "core/order.h"
#include "estimate/fitted.h"

#define SIZE_SAMPLE 127
#define DIP_BLOCKS 5
#define DIP_SAMPLE 32768
#define FEWEST_FOR_DIPS 20
/* Falls below this ratio do not excuse each other, as long as they are rare. */
#define COLLAPSE 0.01
#define RARE_SHARE 0.01
#define LEAST_DIP 0.1
#define GREATEST_DIP 0.9

/* Among the rows that expect more than nothing. */
static double usual_size(Host *host, const Parts *parts)
{
    const Readings *readings = parts->moves.readings;
    double sample[SIZE_SAMPLE];
    int n_taken = lesser_int(readings->n_rows, SIZE_SAMPLE);
    int count = 0;

    for (int i = 0; i < n_taken; i++) {
        int k = spread_out(i, n_taken, readings->n_rows);
        int t = readings->rows[k];

        sample[count] = parts->levels.lasting[k / GROUP] + season_at(parts, t);
        count += sample[count] > 1e-100;
    }
    return count ? select_median(host, sample, count) : 1;
}

double misfit_under(Host *host, const Parts *parts, double slope, const Yardstick *yardstick,
                    const Scaling *scaling)
{
    const Readings *readings = parts->moves.readings;
    int count = readings->n_rows;
    double *listed = HOST_NEW(host, double, 2 * count);
    double *weights = scaling->exponent > 0 ? listed + count : NULL;

    for (int k = 0; k < count; k++) {
        int t = readings->rows[k];

        listed[k] = parts->moves.rest[t];
        if (weights)
            weights[k] = 1 / sqrt(scaling_variance(scaling, parts->levels.lasting[k / GROUP],
                                                   season_at(parts, t)));
        host_step(host, k);
    }

    double misfit = misfit_of(host, yardstick, listed, weights, count);

    /* Compound growth is itself in proportion to the level, which a straight drift hides. */
    for (int k = 0; slope != 0 && k < count; k++) {
        listed[k] += slope * timeline_distance(&readings->timeline, 0, readings->rows[k]);
        host_step(host, k);
    }
    if (slope != 0)
        misfit = lesser(misfit, misfit_of(host, yardstick, listed, weights, count));
    host_free(host, listed);
    return misfit;
}

ScalingFit scaling_fit(Host *host, const Parts *parts, double slope, const Yardstick *yardstick)
{
    const Readings *readings = parts->moves.readings;
    double usual = usual_size(host, parts);
    Scaling as_counts = {1, usual, lesser(readings->quantum, usual)};
    Scaling in_proportion = {2, usual, as_counts.quantum};
    double first = misfit_under(host, parts, slope, yardstick, &as_counts);
    double second = misfit_under(host, parts, slope, yardstick, &in_proportion);

    return (ScalingFit){second + DETAIL_TOLL * readings->n_rows < first ? in_proportion : as_counts,
                        lesser(first, second)};
}

double ordinary_dip(Host *host, const Parts *parts)
{
    const Readings *readings = parts->moves.readings;
    int count = lesser_int(readings->n_rows, DIP_SAMPLE);
    double lowest[DIP_BLOCKS];
    int n_collapses = 0;

    if (count < FEWEST_FOR_DIPS)
        return 0;

    double usual = usual_size(host, parts);

    for (int64_t block = 0; block < DIP_BLOCKS; block++) {
        int first = (int)(block * readings->n_rows / DIP_BLOCKS);

        lowest[block] = 1;
        for (int k = first; k < first + count / DIP_BLOCKS; k++) {
            int t = readings->rows[k];
            double level = parts->levels.lasting[k / GROUP];
            double size = level + season_at(parts, t);

            n_collapses += level < COLLAPSE * usual;
            if (!(size > greater(LEAST_SHARE * level, 0) && readings->y[t] < lowest[block] * size))
                continue;
            if (readings->y[t] < COLLAPSE * size)
                n_collapses++;
            else
                lowest[block] = readings->y[t] / size;
        }
        host_work(host, count / DIP_BLOCKS);
    }

    double dip = select_median(host, lowest, DIP_BLOCKS);

    return dip > LEAST_DIP && n_collapses <= 1 + RARE_SHARE * count ? lesser(dip, GREATEST_DIP) : 0;
}
