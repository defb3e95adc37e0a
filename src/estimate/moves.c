#include "estimate/moves.h"

#include "core/numbers.h"
#include "core/order.h"
#include "estimate/fitted.h"

#define FEWEST_BLOCKS 8
#define MIDDLE_SAMPLE 511
#define MOST_CLIMBS 12
#define NORMAL_UPPER_QUINTILE 1.2816

/* The median of the largest of 2^k normal deviations' sizes. */
static const double normal_peaks[] = {0.6745, 1.0518, 1.4082, 1.7335, 2.0287, 2.2993};

/*
 * Where many sizes are 0, the usual one is among the finest of the others. *upper gets the same
 * from the upper quintile, since what happens that often is never apart from the noise.
 */
static double middle_of(Host *host, const double *sizes, int count, double *scratch, double *upper)
{
    int n_taken = lesser_int(count, MIDDLE_SAMPLE);
    int n_moving = 0;

    for (int k = 0; k < n_taken; k++) {
        scratch[n_moving] = sizes[spread_out(k, n_taken, count)];
        n_moving += scratch[n_moving] > 0;
    }
    if (n_moving < FEWEST_BLOCKS && n_taken < count) {
        for (int k = n_moving = 0; k < count && n_moving < n_taken; k++) {
            scratch[n_moving] = sizes[k];
            n_moving += sizes[k] > 0;
        }
        n_taken = count;
    }
    *upper = 0;
    if (n_moving == 0)
        return 0;

    int n_still = n_taken - n_moving;
    int rank = greater_int(n_taken / 2 - n_still, (n_moving - 1) / 4);
    int upper_rank = n_taken < 32 ? rank : greater_int(4 * (n_taken - 1) / 5 - n_still, rank);
    double quintile = select_rank(host, scratch, n_moving, upper_rank);
    double middle = select_rank(host, scratch, upper_rank + 1, rank) / normal_peaks[0];

    *upper = greater(middle, quintile / NORMAL_UPPER_QUINTILE);
    return middle;
}

static double peak_below(const double *sizes, int count, double limit)
{
    double peak = 0;

    for (int k = 0; k < count; k++)
        peak = greater(peak, sizes[k] <= limit ? sizes[k] : 0);
    return peak;
}

/*
 * The limit climbs from the middle as long as the peaks below it rise. A heavy tail carries it up,
 * and spikes that a gap parts from the noise stay above it, however many they are.
 */
Spread spread_of(Host *host, const double *sizes, int count)
{
    int power = 0;

    while (2 << power <= lesser_int(BLOCK, count / FEWEST_BLOCKS))
        power++;

    int n_blocks = count >> power;
    double *scratch = HOST_NEW(host, double, count);
    double reached;
    Spread spread = {middle_of(host, sizes, count, scratch, &reached), 0};

    for (int climb = 0; climb < MOST_CLIMBS && reached > 0; climb++) {
        int n_peaks = 0;

        for (int block = 0; block < n_blocks; block++) {
            scratch[n_peaks] =
                peak_below(sizes + (block << power), 1 << power, SEPARATE_MOVE * reached);
            n_peaks += scratch[n_peaks] > 0;
        }
        host_work(host, count);
        spread.peak =
            n_peaks ? select_median(host, scratch, n_peaks) / normal_peaks[power] : reached;
        if (spread.peak <= 1.05 * reached)
            break;
        reached = spread.peak;
    }
    host_free(host, scratch);
    return spread;
}

int moves_sample(Host *host, const Moves *moves, int first, int end, int lag, int most,
                 double *sizes)
{
    int n_moves = greater_int(lesser_int(end, moves->readings->n_rows - lag) - first, 0);
    int count = lesser_int(n_moves, most);
    int n_blocks = (count + BLOCK - 1) / BLOCK;

    for (int block = 0; block < n_blocks; block++) {
        int start = count < n_moves ? spread_out(block, n_blocks, n_moves / BLOCK) : block;

        for (int k = 0; k < lesser_int(BLOCK, count - block * BLOCK); k++)
            sizes[block * BLOCK + k] = move_at(moves, first + start * BLOCK + k, lag);
        host_work(host, BLOCK);
    }
    return count;
}

Spread moves_spread(Host *host, const Moves *moves, int first, int end, int lag, int most)
{
    double *sizes = HOST_NEW(host, double, lesser_int(end - first, most));
    Spread spread = spread_of(host, sizes, moves_sample(host, moves, first, end, lag, most, sizes));

    host_free(host, sizes);
    return spread;
}
