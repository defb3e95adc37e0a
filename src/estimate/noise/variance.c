#include "estimate/noise/variance.h"

#include "estimate/fitted.h"
#include "estimate/seasons/jitter.h"
#include "estimate/noise/slope.h"
#include "estimate/noise/wander.h"

/* The noise of n readings may be understated by this over n. */
#define FEW_ROWS 4
/* A slope then adapts within some tens of rows. A stiffer one leaves many more candidates. */
#define LEAST_SLOPE_WANDER 1e-5

static float *or_ones(Host *host, float *variance, int n)
{
    if (variance)
        return variance;
    variance = HOST_NEW(host, float, n);
    for (int t = 0; t < n; t++) {
        variance[t] = 1;
        host_step(host, t);
    }
    return variance;
}

static float *by_level(Host *host, const Parts *parts, const Scaling *scaling)
{
    const Readings *readings = parts->moves.readings;
    float *variance = HOST_NEW(host, float, readings->timeline.n);

    for (int group = 0, t = 0; group < parts->levels.count; group++)
        for (int end = group_end(readings, &parts->levels, group); t < end; t++) {
            variance[t] =
                (float)scaling_variance(scaling, parts->levels.lasting[group], season_at(parts, t));
            host_step(host, t);
        }
    return variance;
}

static void apply_phases(Host *host, const Readings *readings, const PhaseNoise *noise,
                         float *variance)
{
    for (int t = 0; t < readings->timeline.n; t++) {
        variance[t] *= phase_variance(noise, readings, t);
        host_step(host, t);
    }
}

static void apply_regimes(Host *host, const Readings *readings, RegimeNoise noise, float *variance)
{
    for (int64_t k = 0, t = 0; k < noise.count; k++) {
        int end = k + 1 < noise.count ? readings->rows[(k + 1) * readings->n_rows / noise.count]
                                      : readings->timeline.n;

        for (; t < end; t++) {
            variance[t] *= (float)noise.variances[k];
            host_step(host, t);
        }
    }
}

static void find_dips(Host *host, const Parts *parts, Variance *variance)
{
    const Readings *readings = parts->moves.readings;
    int capacity = 0;

    variance->dip = ordinary_dip(host, parts);
    for (int k = 0; variance->dip > 0 && k < readings->n_rows; k++) {
        int t = readings->rows[k];
        double level = parts->levels.lasting[k / GROUP];
        double share = dip_variance(variance->dip, readings->quantum, readings->y[t], level,
                                    season_at(parts, t)) /
                       (square(variance->unit) * variance->rows[t]);

        if (share < 1) {
            HOST_RESERVE(host, variance->dips, capacity, variance->n_dips + 1);
            variance->dips[variance->n_dips++] = (Dip){t, share};
        }
        host_step(host, k);
    }
}

/* Returns a[n] raised to factor * b[n], or NULL if b is. `a` may be NULL for ones. */
static float *greater_of(Host *host, const float *a, double factor, const float *b, int n)
{
    float *both = b ? HOST_NEW(host, float, n) : NULL;

    for (int t = 0; b && t < n; t++) {
        both[t] = (float)clamp(factor * b[t], a ? a[t] : 1, 1e30);
        host_step(host, t);
    }
    return both;
}

/* Jitter is known first, so that it does not pass for the noise of its whole hour. */
static void add_phases_and_regimes(Host *host, Moves moves, const Seasons *seasons,
                                   const Jitter *jitter, Variance *variance)
{
    const Readings *readings = moves.readings;
    int n = readings->timeline.n;
    float *with_jitter = greater_of(host, variance->rows, 1, jitter->rows, n);

    moves.variance = with_jitter ? with_jitter : variance->rows;
    variance->by_phase = noise_by_phase(host, &moves, seasons);
    host_free(host, with_jitter);
    if (variance->by_phase.count > 0) {
        variance->rows = or_ones(host, variance->rows, n);
        apply_phases(host, readings, &variance->by_phase, variance->rows);
    }
    moves.variance = variance->rows;

    RegimeNoise regimes = noise_by_regime(host, &moves);

    if (regimes.count > 0) {
        variance->rows = or_ones(host, variance->rows, n);
        apply_regimes(host, readings, regimes, variance->rows);
        variance->latest_regime = regimes.variances[regimes.count - 1];
    }
    host_free(host, regimes.variances);
    variance->is_local = variance->by_phase.count > 0 || regimes.count > 0;
}

static void add_jitter(Host *host, const Jitter *jitter, int n, double deviation,
                       Variance *variance)
{
    float *without = variance->rows;

    variance->rows =
        greater_of(host, without, square(jitter->deviation / deviation), jitter->rows, n);
    variance->is_local = true;
    for (int k = 0; k < MAX_SEASONS; k++)
        variance->jitter[k] = jitter->latest[k];
    variance->per_jitter = 1 / square(deviation);
    host_free(host, without);
}

/* A flag must clear both the local noise and the margin, so the one does not multiply the other. */
static void add_margin(Host *host, const Parts *parts, const Noise *errors, Variance *variance)
{
    const Readings *readings = parts->moves.readings;
    double error = errors->deviation;
    double by_noise = error * (1 + (double)FEW_ROWS / greater_int(readings->n_rows, 1));
    double by_margin = noise_margin(host, parts, errors, variance->rows) / DEFAULT_THRESHOLD;

    variance->unit = greater(by_noise, by_margin);
    variance->least = square(by_margin / variance->unit);

    double factor = square(by_noise / variance->unit);

    variance->latest_regime *= factor;
    variance->per_jitter *= factor;
    for (int t = 0; variance->rows && by_margin > 0 && t < readings->timeline.n; t++) {
        variance->rows[t] = (float)greater(variance->rows[t] * factor, variance->least);
        host_step(host, t);
    }
}

/* From 0 to 1. Heavy tails are sharp turns as large as a curve's moves, and seams come close. */
static double sharpness(const Parts *parts, const Noise *errors)
{
    return greater(errors->heaviness, parts->seasons ? 0.5 : 0);
}

/* Sets the wander of the level and of any slope, and returns the errors one step ahead. */
static Noise add_wander(Host *host, const Parts *parts, Switch slope, SlopeTrial trial,
                        Variance *variance)
{
    Noise errors = variance->noise;

    variance->wander = wander_of(host, parts, &variance->noise, variance->rows);
    errors.deviation *= error_over_noise(variance->wander);
    if (trial.is_better) {
        variance->wander = trial.wander;
        variance->slope_wander = trial.slope_wander;
        trial.errors.deviation *= pow(greater(errors.deviation / trial.errors.deviation, 1),
                                      sharpness(parts, &trial.errors));
        return trial.errors;
    }
    /* A slope that is asked for, and does not help, moves the level little more than it wanders. */
    if (slope == SWITCH_ON)
        variance->slope_wander =
            greater(lesser(trial.slope_wander, square(variance->wander / 4)), LEAST_SLOPE_WANDER);
    return errors;
}

Variance variance_of(Host *host, const Parts *parts, const Seasons *seasons, Scaling scaling,
                     NoiseChoices asked)
{
    bool local = asked.local;
    Switch slope = asked.slope;
    Variance variance = {.scaling = scaling,
                         .latest_level = parts->levels.lasting[parts->levels.count - 1],
                         .latest_regime = 1};

    if (scaling.exponent > 0)
        variance.rows = by_level(host, parts, &scaling);
    variance.noise = noise_of(host, parts, variance.rows);

    SlopeTrial trial = slope == SWITCH_OFF
                           ? (SlopeTrial){0}
                           : slope_trial(host, parts, &variance.noise, variance.rows);
    bool was_better = trial.is_better;
    Jitter jitter = local ? jitter_of(host, parts, seasons, variance.rows) : (Jitter){0};

    variance.daily_jitter = jitter.is_daily;
    if (local) {
        Moves moves = parts->moves;
        double *straight = trial.is_better ? slope_straighten(host, &moves) : NULL;

        moves.rest = straight ? straight : moves.rest;
        add_phases_and_regimes(host, moves, seasons, &jitter, &variance);
        host_free(host, straight);
    }
    if (variance.is_local) {
        variance.noise = noise_of(host, parts, variance.rows);
        if (trial.is_better)
            trial = slope_trial(host, parts, &variance.noise, variance.rows);
    }
    /* The local noise was measured for a slope that is not used after all. */
    if (was_better && !trial.is_better && slope == SWITCH_FROM_DATA) {
        jitter_free(host, &jitter);
        host_free(host, variance.rows);
        return variance_of(host, parts, seasons, scaling, (NoiseChoices){local, SWITCH_OFF});
    }

    Noise errors = add_wander(host, parts, slope, trial, &variance);

    if (jitter.rows)
        add_jitter(host, &jitter, parts->moves.readings->timeline.n,
                   lesser(errors.deviation, variance.noise.deviation), &variance);
    host_free(host, jitter.rows);
    add_margin(host, parts, &errors, &variance);
    /* A slope that leaves normal errors follows every curve by itself. */
    variance.follows_ramps =
        local && variance.noise.core > 0 && (!trial.is_better || sharpness(parts, &errors) >= 0.5);
    if (variance.follows_ramps)
        variance.extra_wander =
            local_wander(host, parts, &variance.noise, variance.rows, variance.wander);
    variance.is_local |= variance.extra_wander != NULL;
    if (scaling.exponent > 0)
        find_dips(host, parts, &variance);
    return variance;
}

void variance_free(Host *host, const Variance *variance)
{
    host_free(host, variance->rows);
    host_free(host, variance->extra_wander);
    host_free(host, variance->dips);
    for (int k = 0; k < MAX_SEASONS; k++)
        host_free(host, variance->jitter[k]);
}
