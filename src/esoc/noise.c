#include "esoc/noise.h"

#include <float.h>
#include <math.h>

#include "core/numbers.h"
#include "core/order.h"

/* Steps this small against their values are what arithmetic leaves behind, and count as none. */
#define ROUNDING (32 * DBL_EPSILON)
/* Quantiles of half the absolute difference of two standard normal values. */
#define HALF_STEP_AT_95 1.386
#define HALF_STEP_AT_60 0.595
/* Real noise is heavy-tailed, so a high quantile decides, up to this multiple of a low one. */
#define HEAVIEST_TAIL 4
/* Two spikes make four steps. More than that on a flat line are its way of being noisy. */
#define MOST_STEPS_ON_FLAT_LINE 4

static double quantile(Host *host, double *values, int count, double share)
{
    return select_rank(host, values, count, (int)(share * (count - 1)));
}

double esoc_noise(Host *host, const double *y, int n, double *scratch)
{
    double previous = NAN;
    int n_steps = 0;
    int n_moves = 0;

    for (int t = 0; t < n; t++) {
        host_step(host, t);
        if (!isfinite(y[t]))
            continue;
        if (!isnan(previous)) {
            /* Halves cannot overflow. */
            scratch[n_moves] = fabs(y[t] / 2 - previous / 2);
            n_moves += scratch[n_moves] > ROUNDING * fabs(y[t]);
            n_steps++;
        }
        previous = y[t];
    }
    if (n_moves == 0)
        return 0;
    if (n_moves <= MOST_STEPS_ON_FLAT_LINE && 2 * n_moves < n_steps)
        return quantile(host, scratch, n_moves, 0) / 1000;

    /* On quantised or sparse data most steps are 0, and the usual move is the finest there is. */
    double body = quantile(host, scratch, n_moves, 0.6) / HALF_STEP_AT_60;
    double finest = quantile(host, scratch, n_moves, 0.25);
    int tail_rank = (int)(0.95 * (n_steps - 1)) - (n_steps - n_moves);
    double tail = tail_rank < 0 ? 0 : select_rank(host, scratch, n_moves, tail_rank);

    return greater(lesser(tail / HALF_STEP_AT_95, HEAVIEST_TAIL * body), finest);
}
