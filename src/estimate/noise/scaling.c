#include "estimate/noise/scaling.h"

#include "core/order.h"
#include "estimate/fitted.h"

double usual_size(Host *host, const Parts *parts)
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
