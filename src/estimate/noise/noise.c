#include "estimate/noise/noise.h"

#include "core/numbers.h"
#include "core/order.h"
#include "estimate/fitted.h"

#define SAMPLE 8192
/* A spike or a burst is two steps. More than a few on a flat line are its way of being noisy. */
#define STEPS_ALWAYS_FEW 4
#define MOST_FEW_STEPS 10
#define FEW_STEPS_SHARE 0.02
/* Of the rows, for all those incidents together. */
#define FEW_ROWS_SHARE 0.1
#define QUIET_ROWS 8
/* A period is known to a whole row only, so a profile may be off by this share of its steps. */
#define PHASE_PRECISION 0.03
/* The mean size of normal noise over its deviation, and that ratio's error in a sample of one. */
#define GEARY_RATIO 0.7979
#define GEARY_ERROR 0.23
/* In such errors. */
#define MAYBE_HEAVY 2.5
#define SURELY_HEAVY 4

/* Moves that no more than QUIET_ROWS part are one occasion, such as a spike or a burst. */
typedef struct Survey {
    int n_moving;
    int n_steps;  /* the moves, but two at most of each occasion: there and back */
    int longest;  /* occasion, in rows */
    double least; /* move above 0 */
} Survey;

static Survey survey(Host *host, const Moves *moves)
{
    Survey found = {.least = INFINITY};
    int first = 0;
    int latest = -QUIET_ROWS - 1;

    for (int k = 0; k + 1 < moves->readings->n_rows; k++) {
        double move = move_at(moves, k, 1);

        host_step(host, k);
        if (move == 0)
            continue;
        first = k - latest > QUIET_ROWS ? k : first;
        found.n_moving++;
        found.n_steps += first == k || first == latest;
        found.longest = greater_int(found.longest, k - first);
        found.least = lesser(found.least, move);
        latest = k;
    }
    return found;
}

/* Most readings must be alike. Those of a spike's two steps are, if it ends where it began. */
static bool is_flat_but_for_a_few(const Moves *moves, Survey found)
{
    int n_moves = moves->readings->n_rows - 1;
    bool one_spike = found.n_moving == 2 && move_at(moves, 0, n_moves) == 0;

    return 2 * found.n_moving < n_moves + one_spike && found.longest < LASTING_ROWS &&
           found.n_moving <= greater(STEPS_ALWAYS_FEW, FEW_ROWS_SHARE * n_moves) &&
           found.n_steps <= clamp(FEW_STEPS_SHARE * n_moves, STEPS_ALWAYS_FEW, MOST_FEW_STEPS);
}

/* 0 if the seasons mostly rest. */
static double usual_seasonal_step(Host *host, const Parts *parts)
{
    int n_steps = parts->moves.readings->timeline.n - 1;
    int count = lesser_int(n_steps, SIZE_SAMPLE);
    double steps[SIZE_SAMPLE];

    if (!parts->seasons)
        return 0;
    for (int k = 0; k < count; k++) {
        int t = spread_out(k, count, n_steps);

        steps[k] = fabs(parts->seasons[t + 1] - parts->seasons[t]);
    }
    return select_median(host, steps, count);
}

/* Geary's test on the bulk of the moves. Normal noise is measured best by its mean square. */
Noise noise_of_sizes(Host *host, const double *sizes, int count)
{
    Spread spread = spread_of(host, sizes, count);
    double deviation = spread.peak;
    double heaviness = 1;

    for (int pass = 0; pass < 2 && deviation > 0; pass++) {
        double sum = 0;
        double squares = 0;
        int n_kept = 0;

        for (int k = 0; k < count; k++) {
            double size = sizes[k] < BULK * deviation ? sizes[k] : 0;

            sum += size;
            squares += square(size);
            n_kept += sizes[k] < BULK * deviation;
        }
        host_work(host, count);
        /* The bulk of a resting gauge is still, but its moves are what the level follows. */
        deviation = squares > 0 ? sqrt(squares / n_kept) : pass > 0 ? deviation : 0;

        double errors = squares > 0
                            ? (GEARY_RATIO - sum / n_kept / deviation) * sqrt(n_kept) / GEARY_ERROR
                            : SURELY_HEAVY;

        heaviness = clamp((errors - MAYBE_HEAVY) / (SURELY_HEAVY - MAYBE_HEAVY), 0, 1);
    }
    return (Noise){deviation + heaviness * (spread.peak - deviation), deviation, heaviness, 0};
}

/* Where most moves may be 0, a sample can miss all the others. `least` is a deviation. */
static Noise noise_at_rest(Host *host, const Parts *parts, Noise sampled, double least)
{
    Survey found = survey(host, &parts->moves);
    Noise noise = sampled;

    /* A constant series gets the noise of rounding, which flags nothing. */
    if (found.n_moving == 0)
        return (Noise){.deviation = greater(least, 4 * ROUNDING)};
    if (is_flat_but_for_a_few(&parts->moves, found))
        return (Noise){.deviation = found.least / 1000};
    if (noise.deviation == 0)
        noise.deviation = found.least;
    if (2 * found.n_moving < parts->moves.readings->n_rows && !parts->seasons)
        noise.quantum = found.least * M_SQRT2;
    return noise;
}

Noise noise_of(Host *host, const Parts *parts, const float *variance)
{
    const Readings *readings = parts->moves.readings;
    Moves moves = moves_under(parts, variance);
    double *sizes = HOST_NEW(host, double, lesser_int(readings->n_rows, SAMPLE));
    int count = moves_sample(host, &moves, 0, readings->n_rows, 1, SAMPLE, sizes);
    Noise noise = noise_of_sizes(host, sizes, count);
    double least =
        greater(PHASE_PRECISION * usual_seasonal_step(host, parts), 2 * parts->moves.resolution);
    int n_still = 0;

    for (int k = 0; k < count; k++)
        n_still += sizes[k] == 0;
    host_free(host, sizes);
    noise.quantum = readings->quantum;
    if (3 * n_still >= count || count <= STEPS_ALWAYS_FEW || noise.deviation == 0)
        noise = noise_at_rest(host, parts, noise, least);
    noise.deviation = greater(greater(noise.deviation, least), noise.quantum * M_SQRT1_2);
    return noise;
}
