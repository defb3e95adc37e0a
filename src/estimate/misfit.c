#include "estimate/misfit.h"

#include "core/numbers.h"

#define CAP_SAMPLE 1024
/* In deviations of one row's noise. */
#define CAP 10
#define ROWS_PER_LAG 8
#define LANES 4
#define CHUNK 64
/* In caps; a chunk's product of these stays finite. */
#define FARTHEST 1e4

static const int lags[MISFIT_LAGS] = {1, 4, 16};

Yardstick yardstick_of(Host *host, const Moves *moves)
{
    int n = moves->readings->n_rows;
    Yardstick yardstick = {.precision = moves->resolution};

    for (int k = 0; k < MISFIT_LAGS && (k == 0 || lags[k] * ROWS_PER_LAG < n); k++) {
        double cap = CAP * greater(moves_spread(host, moves, 0, n, lags[k], CAP_SAMPLE).peak,
                                   moves->resolution);

        /* A pattern is invisible at its own period. */
        yardstick.caps[yardstick.n_lags++] = k > 0 ? greater(cap, yardstick.caps[0]) : cap;
    }
    return yardstick;
}

typedef struct Losses {
    double capped; /* the sum of the moves, in caps, each 1 at most */
    double beyond; /* the sum of the logarithms of those above 1 */
} Losses;

/* Separate lanes let the compiler use vectors without reordering any sum. */
static inline Losses losses_of(Host *host, const double *rest, const double *weights, int count,
                               int lag, double cap)
{
    Losses losses = {0, 0};
    double per_cap = 1 / cap;

    for (int first = lag; first < count; first += CHUNK) {
        int length = lesser_int(CHUNK, count - first);
        double moves[CHUNK];
        double sums[LANES] = {0};
        double products[LANES] = {1, 1, 1, 1};

        for (int i = 0, k = first; i < length; i++, k++)
            moves[i] = fabs(rest[k] - rest[k - lag]) * per_cap *
                       (weights ? lesser(weights[k], weights[k - lag]) : 1);
        for (int i = length; i < CHUNK; i++)
            moves[i] = 0;
        for (int i = 0; i < CHUNK; i += LANES)
            for (int lane = 0; lane < LANES; lane++) {
                sums[lane] += lesser(moves[i + lane], 1);
                products[lane] *= clamp(moves[i + lane], 1, FARTHEST);
            }

        double product = (products[0] * products[1]) * (products[2] * products[3]);

        losses.capped += (sums[0] + sums[1]) + (sums[2] + sums[3]);
        losses.beyond += product > 1 ? log(product) : 0;
        host_work(host, CHUNK);
    }
    return losses;
}

static double mean_log_weight(Host *host, const double *weights, int count, int lag)
{
    int stride = count / CAP_SAMPLE | 1;
    double total = 0;
    int n_terms = 0;

    for (int k = lag; k < count; k += stride, n_terms++)
        total += log(lesser(weights[k], weights[k - lag]));
    host_work(host, 8 * n_terms);
    return n_terms ? total / n_terms : 0;
}

double misfit_of(Host *host, const Yardstick *yardstick, const double *rest, const double *weights,
                 int count)
{
    double total = 0;

    if (yardstick->caps[0] == 0)
        return 0;
    for (int k = 0; k < lesser_int(yardstick->n_lags, MISFIT_LAGS); k++) {
        total -= weights ? mean_log_weight(host, weights, count, lags[k]) : 0;
        double cap = yardstick->caps[k];
        Losses losses = weights ? losses_of(host, rest, weights, count, lags[k], cap)
                                : losses_of(host, rest, NULL, count, lags[k], cap);

        /* Below a millionth, an exact pattern's rounding would decide. */
        total +=
            log(losses.capped / count + 1e-6 + yardstick->precision / cap) + losses.beyond / count;
    }
    return total * count / yardstick->n_lags;
}
