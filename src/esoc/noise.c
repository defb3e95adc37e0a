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
/* Moves below this share of one row's give away a pattern whose period is the lag. */
#define LEAST_FROM_LAG 0.7
/* A spike is two steps. More than a few on a flat line are its way of being noisy. */
#define STEPS_ALWAYS_FEW 4
#define MOST_FEW_STEPS 10
#define FEW_STEPS_SHARE 0.02

/* The rule for heavy tails, fitted to labelled metrics; docs/method.md explains it. */
#define PEAK_BLOCKS 16
#define LARGEST_PEAK 250.0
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
/* The level follows this share of its wide swings, and leaves the rest to be shifts. */
#define WANDER_FOLLOWED 0.2
/* But a level that is always on the move, as on a smooth curve, is followed in full. */
#define TOLERATED_WANDER 0.1
#define ROWS_PER_TYPICAL_LAG 6

/* On quantised or sparse data many moves are 0, and the usual one is the finest there is. */
static double quantum_of(Host *host, double *sample, int count)
{
    int n_still = 0;

    for (int k = 0; k < count; k++)
        n_still += sample[k] == 0;
    if (n_still < QUANTISED_SHARE * count || n_still == count)
        return 0;
    return select_rank(host, sample, count, n_still + (count - n_still - 1) / 4);
}

/* Whether a move is one that a season's scatter will allow for anyway. */
static bool is_scatter(const Moves *moves, int k, int lag, double shoulder)
{
    double scatter =
        moves->scatter ? moves->scatter[moves->rows[k]] + moves->scatter[moves->rows[k + lag]] : 0;

    return scatter > NORMAL_PEAK * shoulder && move_at(moves, k, lag) < NORMAL_PEAK * scatter;
}

/* The second highest of the blocks' peaks: one incident does not set it, nor do wild readings. */
static double recurring_peak(const Moves *moves, int lag, double shoulder)
{
    int n_moves = moves->n_rows - lag;
    double highest = 0;
    double second = 0;

    for (int block = 0, k = 0; block < PEAK_BLOCKS; block++) {
        int end = (int)((int64_t)n_moves * (block + 1) / PEAK_BLOCKS);
        double peak = 0;

        for (; k < end; k++) {
            double move = move_at(moves, k, lag);

            if (move > peak && move < LARGEST_PEAK * shoulder &&
                !is_scatter(moves, k, lag, shoulder))
                peak = move;
            host_step(moves->host, k);
        }
        second = greater(second, lesser(highest, peak));
        highest = greater(highest, peak);
    }
    return second;
}

static double noise_at_lag(const Moves *moves, int lag, Share share)
{
    double sample[SMALL_SAMPLE];
    int count = moves_sample(moves, 0, moves->n_rows, lag, SMALL_SAMPLE, sample);

    return noise_at(moves->host, sample, count, share);
}

/* The noise that keeps the ordinary peaks of a heavy-tailed series within the threshold. */
static double noise_of_tails(const Moves *moves, int lag, double shoulder, double tail)
{
    double peak = recurring_peak(moves, lag, shoulder) / NORMAL_PEAK / shoulder;
    double length = clamp(moves->n_steps, SHORTEST_LENGTH, LONGEST_LENGTH) / NEUTRAL_LENGTH;

    return (moves->scatter ? SEASON_FACTOR : 1) * TAIL_FACTOR * shoulder * pow(peak, PEAK_POWER) *
           pow(clamp(tail / shoulder, 1, LARGEST_PEAK / NORMAL_PEAK), LENGTH_POWER * log(length));
}

/* Most readings must be alike. Those of a spike's two steps are, if it ends where it began. */
static bool is_flat_but_for_a_few(const Moves *moves)
{
    bool one_spike = moves->n_moving == 2 && move_at(moves, 0, moves->n_rows - 1) == 0;

    return 2 * moves->n_moving < moves->n_steps + one_spike &&
           moves->n_moving <=
               clamp(FEW_STEPS_SHARE * moves->n_steps, STEPS_ALWAYS_FEW, MOST_FEW_STEPS);
}

double esoc_noise(const Moves *moves)
{
    if (moves->n_moving == 0)
        return 0;
    if (is_flat_but_for_a_few(moves))
        return moves->least / 1000;

    Host *host = moves->host;
    double *sample = HOST_NEW(host, double, lesser_int(SAMPLE, moves->n_rows));
    int lag = greater_int(1, lesser_int(moves->n_rows / ROWS_PER_LAG, LAG));
    double at_once = noise_at_lag(moves, 1, SHARE_60);
    double with_lag = noise_at_lag(moves, lag, SHARE_60);

    if (with_lag < LEAST_FROM_LAG * at_once)
        lag = 1;

    int count = moves_sample(moves, 0, moves->n_rows, lag, SAMPLE, sample);
    double quantum = quantum_of(host, sample, count);
    double noise = greater(hypot(noise_at(host, sample, count, SHARE_60), quantum), moves->least);
    double shoulder =
        greater(noise_at(host, sample, count, SHARE_90), greater(quantum, moves->least));
    double tail = noise_at(host, sample, count, SHARE_99_5);
    /* Normal noise gets no allowance for tails, and a little heaviness soon earns all of it. */
    double allowance =
        pow(greater(heaviness_of(host, sample, count) / CHANCE_HEAVINESS, 1), HEAVINESS_POWER);
    double most = at_once * MOST_FROM_LAG * allowance;

    host_free(host, sample);
    if (allowance > 1)
        noise = clamp(noise_of_tails(moves, lag, shoulder, tail), noise, noise * allowance);
    return most > 0 && most < with_lag ? noise * (most / with_lag) : noise;
}

/* What moves over these lags show beyond the noise, for each row. */
static double wander_seen(const Moves *moves, double noise, int longest_lag, Share share)
{
    /* Two lags without a common factor, as a wave is invisible at its own period. */
    static const int lags[] = {17, 64};
    double wander = 0;

    for (int k = 0; k < LENGTH_OF(lags) && longest_lag > 0; k++) {
        int lag = lesser_int(lags[k], longest_lag);

        wander = greater(wander, 2.0 / lag * (square(noise_at_lag(moves, lag, share) / noise) - 1));
    }
    return wander;
}

double esoc_wander(const Moves *moves, double noise)
{
    double wide = wander_seen(moves, noise, moves->n_rows / ROWS_PER_LAG, SHARE_90);
    double typical = wander_seen(moves, noise, moves->n_rows / ROWS_PER_TYPICAL_LAG, SHARE_60);

    return clamp(greater(WANDER_FOLLOWED * wide, typical - TOLERATED_WANDER), LEAST_WANDER,
                 MOST_WANDER);
}
