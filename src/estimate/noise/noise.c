#include "estimate/noise/noise.h"

#include "core/numbers.h"
#include "core/order.h"
#include "estimate/fitted.h"

#define SAMPLE 8192
#define STEP_SAMPLE 63
/* A spike is two steps. More than a few on a flat line are its way of being noisy. */
#define STEPS_ALWAYS_FEW 4
#define MOST_FEW_STEPS 10
#define FEW_STEPS_SHARE 0.02
/* A period is known to a whole row only, so a profile may be off by this share of its steps. */
#define PHASE_PRECISION 0.03
/* The mean size of normal noise over its deviation, and that ratio's error in a sample of one. */
#define GEARY_RATIO 0.7979
#define GEARY_ERROR 0.23
/* In such errors. */
#define MAYBE_HEAVY 2.5
#define SURELY_HEAVY 4

typedef struct Survey {
    int n_moving;
    double least; /* above 0 */
} Survey;

static Survey survey(Host *host, const Moves *moves)
{
    Survey found = {0, INFINITY};

    for (int k = 0; k + 1 < moves->readings->n_rows; k++) {
        double move = move_at(moves, k, 1);

        found.n_moving += move > 0;
        found.least = lesser(found.least, move > 0 ? move : INFINITY);
        host_step(host, k);
    }
    return found;
}

/* Most readings must be alike. Those of a spike's two steps are, if it ends where it began. */
static bool is_flat_but_for_a_few(const Moves *moves, Survey found)
{
    int n_steps = moves->readings->n_rows - 1;
    bool one_spike = found.n_moving == 2 && move_at(moves, 0, n_steps) == 0;

    return 2 * found.n_moving < n_steps + one_spike &&
           found.n_moving <= clamp(FEW_STEPS_SHARE * n_steps, STEPS_ALWAYS_FEW, MOST_FEW_STEPS);
}

/* 0 if the seasons mostly rest. */
static double usual_seasonal_step(Host *host, const Parts *parts)
{
    int n_steps = parts->moves.readings->timeline.n - 1;
    int count = lesser_int(n_steps, STEP_SAMPLE);
    double steps[STEP_SAMPLE];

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
        deviation = squares > 0 ? sqrt(squares / n_kept) : 0;

        double errors = squares > 0
                            ? (GEARY_RATIO - sum / n_kept / deviation) * sqrt(n_kept) / GEARY_ERROR
                            : SURELY_HEAVY;

        heaviness = clamp((errors - MAYBE_HEAVY) / (SURELY_HEAVY - MAYBE_HEAVY), 0, 1);
    }
    return (Noise){deviation + heaviness * (spread.peak - deviation), deviation, heaviness};
}

Noise noise_of(Host *host, const Parts *parts, const float *variance)
{
    const Readings *readings = parts->moves.readings;
    Survey found = survey(host, &parts->moves);
    double seasonal_step = usual_seasonal_step(host, parts);
    double least = greater(PHASE_PRECISION * seasonal_step, 2 * parts->moves.resolution);

    /* A constant series gets the noise of rounding, which flags nothing. */
    if (found.n_moving == 0)
        return (Noise){greater(least, 4 * ROUNDING), 0, 0};
    if (is_flat_but_for_a_few(&parts->moves, found))
        return (Noise){greater(least, found.least / 1000), 0, 0};

    Moves moves = moves_under(parts, variance);
    double *sizes = HOST_NEW(host, double, lesser_int(readings->n_rows, SAMPLE));
    Noise noise = noise_of_sizes(host, sizes,
                                 moves_sample(host, &moves, 0, readings->n_rows, 1, SAMPLE, sizes));

    host_free(host, sizes);
    if (noise.deviation == 0)
        noise.deviation = found.least;
    /* On an exact pattern only the spikes are left to measure, and they must not pass for noise. */
    if (seasonal_step > 0 && 2 * found.n_moving < readings->n_rows)
        noise.deviation = lesser(noise.deviation, seasonal_step);
    noise.deviation = greater(greater(noise.deviation, least), readings->quantum * M_SQRT1_2);
    return noise;
}
