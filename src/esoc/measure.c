#include "esoc/measure.h"

#include "core/order.h"
#include "esoc/local_noise.h"
#include "esoc/noise.h"

#define STEP_SAMPLE 63
#define QUANTUM_SAMPLE 256
/* A period is known to a whole row only, so a profile may be off by this share of its steps. */
#define PHASE_PRECISION 0.06
/* Even on exact data a profile is no better than this share of them. */
#define PROFILE_PRECISION 1e-9

static double resolution_of(const Decomposition *parts)
{
    const double *baseline = parts->baseline;
    double largest = 0;
    double travelled = 0;

    if (!baseline)
        return 0;
    for (int t = 1; t < parts->timeline->n; t++) {
        largest = greater(largest, fabs(baseline[t]));
        travelled += fabs(baseline[t] - baseline[t - 1]);
        host_step(parts->host, t);
    }
    return ROUNDING * largest + PROFILE_PRECISION * travelled / parts->timeline->n;
}

/* Without the drift; 0 if the seasons mostly rest. */
static double usual_seasonal_step(const Decomposition *parts)
{
    int n_steps = parts->timeline->n - 1;
    int count = lesser_int(n_steps, STEP_SAMPLE);
    double steps[STEP_SAMPLE];

    for (int k = 0; k < count; k++) {
        int t = spread_out(k, count, n_steps);

        steps[k] = fabs(parts->baseline[t + 1] - parts->baseline[t] -
                        parts->slope * timeline_distance(parts->timeline, t, t + 1));
    }
    return given_or(select_median(parts->host, steps, count), 0);
}

/* The finest step of readings that often repeat, or 0. Less a baseline, they no longer show it. */
static double quantum_of_readings(const double *values, int n)
{
    int count = lesser_int(n - 1, QUANTUM_SAMPLE);
    double finest = INFINITY;
    int n_repeats = 0;

    for (int k = 0; k < count; k++) {
        int t = spread_out(k, count, n - 1);
        double step = fabs(HEADROOM * values[t + 1] - HEADROOM * values[t]);

        n_repeats += step == 0;
        finest = step > ROUNDING * HEADROOM * fabs(values[t]) ? lesser(finest, step) : finest;
    }
    return n_repeats >= QUANTISED_SHARE * count && isfinite(finest) ? finest : 0;
}

/* The day if rows are frequent enough to show it, and otherwise the shortest season. */
static NoiseCycle noise_cycle_of(const Decomposition *parts, const Seasons *seasons)
{
    if (parts->clock && parts->timeline->step <= DAY_MICROSECONDS / 6)
        return (NoiseCycle){parts->clock, DAY_MICROSECONDS};
    if (seasons->count > 0)
        return (NoiseCycle){seasons->list[0].by_time ? parts->clock : NULL,
                            seasons->list[0].length};
    return (NoiseCycle){0};
}

Measured esoc_measure(const Decomposition *parts, const double *values, double centre,
                      EsocOptions *options)
{
    Moves moves = {
        .host = parts->host,
        .n = parts->timeline->n,
        .y = parts->rest,
        .scatter = options->seasons.count > 0 ? parts->scatter : NULL,
        .offset = HEADROOM * given_or(centre, 0),
        .resolution = resolution_of(parts),
    };
    double seasonal_step = moves.scatter ? usual_seasonal_step(parts) : 0;
    double exact_step = greater(seasonal_step, fabs(parts->slope));
    bool local = options->local_noise == SWITCH_ON;

    if (parts->baseline)
        moves.blur =
            greater(PHASE_PRECISION * seasonal_step, quantum_of_readings(values, moves.n) / 2);
    moves_survey(&moves, parts->phases);

    float *variance =
        local ? esoc_local_variance(&moves, noise_cycle_of(parts, &options->seasons)) : NULL;

    moves.variance = variance;

    double noise = esoc_noise(&moves);

    /* On an exact pattern only the spikes are left to measure, and they must not pass for noise. */
    if (exact_step > moves.resolution && 2 * moves.n_moving < moves.n_steps)
        noise = lesser(noise, exact_step);
    /* A constant series gets the noise of rounding, which flags nothing. */
    if (noise == 0)
        noise = greater(2 * (ROUNDING * fabs(moves.offset) + moves.resolution), 1e-160);
    if (isnan(options->beta) || isnan(options->mu1))
        esoc_choose_smoothing(options,
                              esoc_wander(&moves, given_or(options->noise * HEADROOM, noise)));
    if (local && moves.scatter)
        variance = esoc_allow_for_scatter(&moves, variance, noise);
    return (Measured){lesser(noise / HEADROOM, DBL_MAX), variance};
}
