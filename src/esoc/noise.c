#include "esoc/noise.h"

#include "core/numbers.h"
#include "core/order.h"

#define SAMPLE 4096
#define SMALL_SAMPLE 256
/* Real noise comes in runs of a few rows, which moves from one row to the next would miss. */
#define LAG 3
/* A lasting step then falls within well under a tenth of the moves. */
#define ROWS_PER_LAG 16
/* But a smooth swing is not noise, so with normal noise the lag adds at most this factor. */
#define MOST_FROM_LAG 1.3
/* Two spikes make four steps. More than that on a flat line are its way of being noisy. */
#define MOST_STEPS_ON_FLAT_LINE 4

/* The rule for heavy tails, fitted to labelled metrics; docs/method.md explains it. */
#define PEAK_BLOCKS 16
#define LARGEST_PEAK 250
#define NORMAL_PEAK 4
#define PEAK_POWER 0.6
#define LENGTH_POWER 0.3
#define NEUTRAL_LENGTH 2000
#define SHORTEST_LENGTH 200
#define LONGEST_LENGTH 20000
#define TAIL_FACTOR 0.7
/* A profile was fitted to these very rows, and real seasons vary from period to period. */
#define SEASON_FACTOR 1.4
#define HEAVINESS_POWER 15
#define CHANCE_HEAVINESS 1.03

#define LEAST_WANDER 0.002
#define MOST_WANDER 100
/* Of the wander that is seen, the level follows this share. The rest may end up as shifts. */
#define WANDER_FOLLOWED 0.2

/* On quantised or sparse data many moves are 0, and the usual one is the finest there is. */
static double quantum_of(Host *host, double *sample, int count)
{
    int n_still = 0;

    for (int k = 0; k < count; k++)
        n_still += sample[k] == 0;
    if (n_still * 20 < count || n_still == count)
        return 0;
    return select_rank(host, sample, count, n_still + (count - n_still - 1) / 4);
}

/* The second highest of the blocks' peaks: one incident does not set it, nor do wild readings. */
static double recurring_peak(const Moves *moves, int lag, double limit)
{
    int n_moves = moves->n_rows - lag;
    double highest = 0;
    double second = 0;

    for (int block = 0, k = 0; block < PEAK_BLOCKS; block++) {
        int end = (int)((int64_t)n_moves * (block + 1) / PEAK_BLOCKS);
        double peak = 0;

        for (; k < end; k++) {
            double move = move_at(moves, k, lag);

            peak = move < limit ? greater(peak, move) : peak;
            host_step(moves->host, k);
        }
        second = greater(second, lesser(highest, peak));
        highest = greater(highest, peak);
    }
    return second;
}

static double shoulder_at_lag(const Moves *moves, int lag)
{
    double sample[SMALL_SAMPLE];
    int count = moves_sample(moves, 0, moves->n_rows, lag, SMALL_SAMPLE, sample);

    return noise_at(moves->host, sample, count, SHARE_90);
}

/* The noise that keeps the ordinary peaks of a heavy-tailed series within the threshold. */
static double noise_of_tails(const Moves *moves, int lag, double shoulder, double tail)
{
    double peak = recurring_peak(moves, lag, LARGEST_PEAK * shoulder) / NORMAL_PEAK / shoulder;
    double length = clamp(moves->n_steps, SHORTEST_LENGTH, LONGEST_LENGTH) / NEUTRAL_LENGTH;

    return (moves->seasonal ? SEASON_FACTOR : 1) * TAIL_FACTOR * shoulder * pow(peak, PEAK_POWER) *
           pow(clamp(tail / shoulder, 1, LARGEST_PEAK / NORMAL_PEAK), LENGTH_POWER * log(length));
}

double esoc_noise(const Moves *moves)
{
    if (moves->n_moving == 0)
        return 0;
    if (moves->n_moving <= MOST_STEPS_ON_FLAT_LINE && 2 * moves->n_moving < moves->n_steps)
        return moves->least / 1000;

    Host *host = moves->host;
    double *sample = HOST_NEW(host, double, lesser_int(SAMPLE, moves->n_rows));
    int lag = (int)clamp(floor((double)moves->n_rows / ROWS_PER_LAG), 1, LAG);
    int count = moves_sample(moves, 0, moves->n_rows, lag, SAMPLE, sample);
    double quantum = quantum_of(host, sample, count);
    double noise = greater(hypot(noise_at(host, sample, count, SHARE_60), quantum), moves->least);
    double shoulder =
        greater(noise_at(host, sample, count, SHARE_90), greater(quantum, moves->least));
    double tail = noise_at(host, sample, count, SHARE_99_5);
    /* Normal noise gets no allowance for tails, and a little heaviness soon earns all of it. */
    double allowance =
        pow(greater(heaviness_of(host, sample, count) / CHANCE_HEAVINESS, 1), HEAVINESS_POWER);
    double at_once = shoulder_at_lag(moves, 1) * MOST_FROM_LAG * allowance;
    double with_lag = shoulder_at_lag(moves, lag);

    host_free(host, sample);
    if (allowance > 1)
        noise = clamp(noise_of_tails(moves, lag, shoulder, tail), noise, noise * allowance);
    return at_once > 0 && at_once < with_lag ? noise * (at_once / with_lag) : noise;
}

double esoc_wander(const Moves *moves, double noise)
{
    /* Two lags without a common factor, as a wave is invisible at its own period. */
    static const int lags[] = {17, 64};
    double wander = LEAST_WANDER;

    for (int k = 0; k < LENGTH_OF(lags); k++) {
        int lag = lesser_int(lags[k], moves->n_rows / ROWS_PER_LAG);

        if (lag > 0)
            wander = greater(wander, WANDER_FOLLOWED * 2 / lag *
                                         (square(shoulder_at_lag(moves, lag) / noise) - 1));
    }
    return lesser(wander, MOST_WANDER);
}
