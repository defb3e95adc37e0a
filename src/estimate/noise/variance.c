#include "estimate/noise/variance.h"

#include "estimate/noise/margin.h"
#include "estimate/noise/slope.h"
#include "estimate/noise/wander.h"

/* The noise of n readings may be understated by this over n. */
#define FEW_ROWS 4
/* A slope then adapts within some tens of rows. A stiffer one leaves many more candidates. */
#define LEAST_SLOPE_WANDER 1e-5

/* The noise, and the trial of a slope, once the differences between rows are allowed for. */
typedef struct Measured {
    LocalNoise local;
    Noise noise;
    SlopeTrial trial;
} Measured;

/* How the level moves, and the errors one step ahead that this leaves. */
typedef struct Dynamics {
    double wander;
    double slope_wander;
    Noise errors;
    bool may_curve; /* in ways that these do not follow */
} Dynamics;

static Measured measure_locally(Host *host, const Parts *parts, const Seasons *seasons,
                                const float *by_size, Measured pooled)
{
    Moves moves = moves_under(parts, by_size);
    double *straight = pooled.trial.is_better ? slope_straighten(host, &moves) : NULL;

    moves.rest = straight ? straight : moves.rest;

    LocalNoise local = local_noise_of(host, &moves, seasons);

    host_free(host, straight);
    if (!local.rows)
        return pooled;

    Noise noise = noise_of(host, parts, local.rows);

    return (Measured){local, noise,
                      pooled.trial.is_better ? slope_trial(host, parts, &noise, local.rows)
                                             : pooled.trial};
}

static Measured measure(Host *host, const Parts *parts, const Seasons *seasons,
                        const float *by_size, NoiseChoices asked)
{
    Noise noise = noise_of(host, parts, by_size);
    Measured pooled = {.noise = noise,
                       .trial = asked.slope == SWITCH_OFF
                                    ? (SlopeTrial){0}
                                    : slope_trial(host, parts, &noise, by_size)};

    if (!asked.local)
        return pooled;

    Measured measured = measure_locally(host, parts, seasons, by_size, pooled);

    if (asked.slope == SWITCH_ON || measured.trial.is_better == pooled.trial.is_better)
        return measured;
    /* The local noise was measured for a slope that is not used after all. */
    local_noise_free(host, &measured.local);
    return measure_locally(host, parts, seasons, by_size, (Measured){.noise = noise});
}

static Dynamics dynamics_of(Host *host, const Parts *parts, const Measured *measured,
                            const float *variance, Switch slope)
{
    const SlopeTrial *trial = &measured->trial;
    bool is_anchored = returns_to_a_floor(host, parts, &measured->local, measured->noise.deviation);
    double wander = is_anchored ? LEAST_WANDER : wander_of(host, parts, &measured->noise, variance);
    Noise errors = measured->noise;

    errors.deviation *= error_over_noise(wander);
    if (!trial->is_better) {
        /* A slope that is asked for in vain moves the level little more than it wanders. */
        double idle = greater(lesser(trial->slope_wander, square(wander / 4)), LEAST_SLOPE_WANDER);

        return (Dynamics){wander, slope == SWITCH_ON ? idle : 0, errors, !is_anchored};
    }

    /* Heavy tails are sharp turns as large as a curve's moves, and seasons' seams come close. */
    double sharpness = greater(trial->errors.heaviness, parts->seasons ? 0.5 : 0);
    Noise with_slope = trial->errors;

    with_slope.deviation *= pow(greater(errors.deviation / with_slope.deviation, 1), sharpness);
    return (Dynamics){trial->wander, trial->slope_wander, with_slope, sharpness >= 0.5};
}

/* `per_regime` takes the variances of the regimes to the threshold's unit. */
static float *rows_of(Host *host, const Parts *parts, NoiseModel model, const LocalNoise *local,
                      double per_regime)
{
    const Readings *readings = parts->moves.readings;
    float *rows = HOST_NEW(host, float, readings->timeline.n);
    bool scales = model.scaling.exponent > 0;

    for (int t = 0, regime = 0, group = 0; t < readings->timeline.n;) {
        int next_regime = regime_end(readings, &local->by_regime, regime);
        int next_group = scales ? group_end(readings, &parts->levels, group) : next_regime;
        int end = lesser_int(lesser_int(next_regime, next_group), t + HOST_WORK_PER_POLL);
        RowContext row = {.level = parts->levels.lasting[group],
                          .regime = per_regime * regime_variance(&local->by_regime, regime)};

        host_work(host, end - t);
        for (; t < end; t++) {
            row.season = scales ? season_at(parts, t) : 0;
            row.phase = model.by_phase.count > 0 ? local->phases[t] : 0;
            rows[t] = row_variance(&model, row);
        }
        regime += t == next_regime;
        group += scales && t == next_group;
    }
    return rows;
}

Variance variance_of(Host *host, const Parts *parts, const Seasons *seasons, Scaling scaling,
                     NoiseChoices asked)
{
    bool scales = scaling.exponent > 0;
    float *by_size =
        scales ? rows_of(host, parts, (NoiseModel){.scaling = scaling}, &(LocalNoise){0}, 1) : NULL;
    Measured measured = measure(host, parts, seasons, by_size, asked);
    const LocalNoise *local = &measured.local;
    const float *relative = local->rows ? local->rows : by_size;
    Dynamics dynamics = dynamics_of(host, parts, &measured, relative, asked.slope);

    /* A flag must clear the noise and the margin, so neither multiplies the other. */
    double error = dynamics.errors.deviation;
    /* A reading is known to one quantum only, and counts are skewed by about as much. */
    double by_noise =
        error * (1 + (double)FEW_ROWS / greater_int(parts->moves.readings->n_rows, 1)) +
        measured.noise.quantum / DEFAULT_THRESHOLD;
    double by_margin = dynamics.errors.heaviness == 0
                           ? 0
                           : margin_of(host, parts, &dynamics.errors, relative) / DEFAULT_THRESHOLD;
    double unit = greater(by_noise, by_margin);
    double to_unit = square(by_noise / unit);

    NoiseModel model = {scaling, local->by_phase, square(by_margin / unit)};

    host_free(host, by_size);

    float *rows = scales || local->rows ? rows_of(host, parts, model, local, to_unit) : NULL;
    bool follows_ramps = asked.local && measured.noise.core > 0 && dynamics.may_curve;
    float *extra_wander =
        follows_ramps ? local_wander(host, parts, &measured.noise, rows, dynamics.wander) : NULL;
    DipModel dip_model = scales ? dip_model_of(host, parts, unit) : (DipModel){.unit = unit};
    Dips dips = dips_of(host, parts, &dip_model, rows);
    Variance variance = {
        .noise = measured.noise,
        .unit = unit,
        .wander = dynamics.wander,
        .slope_wander = dynamics.slope_wander,
        .rows = rows,
        .extra_wander = extra_wander,
        .dips = dips.list,
        .n_dips = dips.count,
        .model = model,
        .dip_model = dip_model,
        .latest_regime = to_unit * regime_variance(&local->by_regime, local->by_regime.count - 1),
        .latest_level = parts->levels.lasting[parts->levels.count - 1],
        .follows_ramps = follows_ramps,
        .is_local = local->rows || extra_wander,
    };

    local_noise_free(host, local);
    return variance;
}

void variance_free(Host *host, const Variance *variance)
{
    host_free(host, variance->rows);
    host_free(host, variance->extra_wander);
    host_free(host, variance->dips);
}
