#include "estimate/moves.h"

#include "core/numbers.h"
#include "core/order.h"
#include "estimate/fitted.h"

#define MOST_CLIMBS 12
#define FREQUENT 0.2
/* In normal noise, that share of neighbouring moves both exceed this many deviations. */
#define NORMAL_FREQUENT 0.85

/* The median of the largest of 2^k normal deviations' sizes. */
static const double normal_peaks[] = {0.6745, 1.0518, 1.4082, 1.7335, 2.0287, 2.2993};

/*
 * The median of `count` sizes, of which all but moving[n_moving] are 0. Where most are, the usual
 * size is among the finest of the others, and the rest are incidents.
 */
static double usual_of(Host *host, double *moving, int n_moving, int count)
{
    if (n_moving == count)
        return select_median(host, moving, count);
    return select_rank(host, moving, n_moving,
                       greater_int(count / 2 - (count - n_moving), (n_moving - 1) / 4));
}

static double middle_of(Host *host, const double *sizes, int count, double *scratch)
{
    int n_taken = lesser_int(count, QUANTILE_SAMPLE);
    int n_moving = 0;

    for (int k = 0; k < n_taken; k++) {
        scratch[n_moving] = sizes[spread_out(k, n_taken, count)];
        n_moving += scratch[n_moving] > 0;
    }
    if (n_moving < AMPLE_OCCASIONS && n_taken < count) {
        for (int k = n_moving = 0; k < count && n_moving < n_taken; k++) {
            scratch[n_moving] = sizes[k];
            n_moving += sizes[k] > 0;
        }
        n_taken = count;
    }
    return n_moving ? usual_of(host, scratch, n_moving, n_taken) / normal_peaks[0] : 0;
}

/*
 * What clearly happens on one occasion in five is never apart from the noise. A spike is two moves
 * and one occasion, so of two neighbours the smaller counts.
 */
static double frequent_of(Host *host, const double *sizes, int count, double *scratch)
{
    if (count < BLOCK)
        return 0;

    int n_taken = lesser_int(count - 1, QUANTILE_SAMPLE);
    double n_above = FREQUENT * n_taken + sqrt(FREQUENT * (1 - FREQUENT) * n_taken);

    for (int i = 0; i < n_taken; i++) {
        const double *pair = sizes + spread_out(i, n_taken, count - 1);

        scratch[i] = lesser(pair[0], pair[1]);
    }
    return select_rank(host, scratch, n_taken, n_taken - 1 - (int)n_above) / NORMAL_FREQUENT;
}

static double peak_below(const double *sizes, int count, double limit)
{
    double peak = 0;

    for (int k = 0; k < count; k++)
        peak = greater(peak, sizes[k] <= limit ? sizes[k] : 0);
    return peak;
}

/* Of the blocks of 2^power sizes, without those above the limit. */
static Spread spread_below(Host *host, const double *sizes, int n_blocks, int power, double limit,
                           double *peaks)
{
    int n_peaks = 0;
    int n_occasions = 0;
    bool was_moving = false;

    for (int block = 0; block < n_blocks; block++) {
        peaks[n_peaks] = peak_below(sizes + (block << power), 1 << power, limit);
        n_occasions += peaks[n_peaks] > 0 && !was_moving;
        was_moving = peaks[n_peaks] > 0;
        n_peaks += was_moving;
    }
    host_work(host, n_blocks << power);
    if (n_peaks == 0)
        return (Spread){limit / SEPARATE_MOVE, true};

    /* Still blocks say nothing of the size of a move, unless moves are rare. */
    int count = AMPLE_OCCASIONS * n_peaks < n_blocks ? n_blocks : n_peaks;

    return (Spread){usual_of(host, peaks, n_peaks, count) / normal_peaks[power],
                    2 * n_peaks <= n_blocks && n_occasions < FEWEST_OCCASIONS};
}

/*
 * The limit climbs from the middle as long as the peaks below it rise. A heavy tail carries it up,
 * and spikes that a gap parts from the noise stay above it, however many they are.
 */
Spread spread_of(Host *host, const double *sizes, int count)
{
    int power = 0;

    while (2 << power <= lesser_int(BLOCK, count / AMPLE_OCCASIONS))
        power++;

    double *scratch = HOST_NEW(host, double, count);
    Spread spread = {.is_still = true};
    double middle = middle_of(host, sizes, count, scratch);
    double reached = greater(middle, frequent_of(host, sizes, count, scratch));

    for (int climb = 0; climb < MOST_CLIMBS && reached > 0; climb++) {
        spread = spread_below(host, sizes, count >> power, power, SEPARATE_MOVE * reached, scratch);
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
