#include "estimate/scaling.h"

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

ScalingFit scaling_fit(Host *host, const Parts *parts, const Yardstick *yardstick)
{
    const Readings *readings = parts->moves.readings;
    int count = readings->n_rows;
    double *listed = HOST_NEW(host, double, 2 * count);
    double *weights = listed + count;
    double usual = usual_size(host, parts);
    Scaling scaling = {1, usual, lesser(readings->quantum, usual)};
    double misfits[2];

    for (; scaling.exponent <= 2; scaling.exponent++) {
        for (int k = 0; k < count; k++) {
            int t = readings->rows[k];

            listed[k] = parts->moves.rest[t];
            weights[k] = 1 / sqrt(scaling_variance(&scaling, parts->levels.lasting[k / GROUP],
                                                   season_at(parts, t)));
            host_step(host, k);
        }
        misfits[scaling.exponent - 1] = misfit_of(host, yardstick, listed, weights, count);
    }
    host_free(host, listed);
    scaling.exponent = misfits[1] + DETAIL_TOLL * count < misfits[0] ? 2 : 1;
    return (ScalingFit){scaling, lesser(misfits[0], misfits[1])};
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
