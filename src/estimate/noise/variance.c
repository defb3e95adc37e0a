#include "estimate/noise/variance.h"

#include <string.h>

#include "estimate/noise/margin.h"
#include "estimate/noise/slope.h"
#include "estimate/noise/wander.h"
#include "estimate/seasons/jitter.h"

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

/* Returns a[n] raised to factor * b[n], or NULL if b is. `a` may be NULL for ones. */
static float *greater_of(Host *host, const float *a, double factor, const float *b, int n)
{
    float *both = b ? HOST_NEW(host, float, n) : NULL;

    for (int t = 0; b && t < n; t++) {
        both[t] = (float)clamp(factor * b[t], a ? a[t] : 1, LARGEST_VARIANCE);
        host_step(host, t);
    }
    return both;
}

/* Jitter is known first, so that it does not pass for the noise of its whole hour. */
static Measured measure_locally(Host *host, const Parts *parts, const Seasons *seasons,
                                const float *by_size, const Jitter *jitter, Measured pooled)
{
    Moves moves = moves_under(parts, by_size);
    float *with_jitter = greater_of(host, by_size, 1, jitter->rows, moves.readings->timeline.n);
    double *straight = pooled.trial.is_better ? slope_straighten(host, &moves) : NULL;

    moves.rest = straight ? straight : moves.rest;

    LocalNoise local = local_noise_of(host, &moves, seasons, with_jitter ? with_jitter : by_size);

    host_free(host, straight);
    host_free(host, with_jitter);
    if (!local.rows)
        return pooled;

    Noise noise = noise_of(host, parts, local.rows);

    return (Measured){local, noise,
                      pooled.trial.is_better ? slope_trial(host, parts, &noise, local.rows)
                                             : pooled.trial};
}

static Measured measure(Host *host, const Parts *parts, const Seasons *seasons,
                        const float *by_size, const Jitter *jitter, NoiseChoices asked)
{
    Noise noise = noise_of(host, parts, by_size);
    Measured pooled = {.noise = noise,
                       .trial = asked.slope == SWITCH_OFF
                                    ? (SlopeTrial){0}
                                    : slope_trial(host, parts, &noise, by_size)};

    if (!asked.local)
        return pooled;

    Measured measured = measure_locally(host, parts, seasons, by_size, jitter, pooled);

    if (asked.slope == SWITCH_ON || measured.trial.is_better == pooled.trial.is_better)
        return measured;
    /* The local noise was measured for a slope that is not used after all. */
    local_noise_free(host, &measured.local);
    return measure_locally(host, parts, seasons, by_size, jitter, (Measured){.noise = noise});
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

/* The phases and regimes that were measured, and jitter, with the factors that take each to rows.
 */
typedef struct RowSources {
    const LocalNoise *local;
    double per_regime;
    const float *jitter; /* [n] or NULL */
    double per_jitter;
} RowSources;

static float *rows_of(Host *host, const Parts *parts, NoiseModel model, RowSources sources)
{
    const Readings *readings = parts->moves.readings;
    const LocalNoise *local = sources.local;
    float *rows = HOST_NEW(host, float, readings->timeline.n);
    bool scales = model.scaling.exponent > 0;

    for (int t = 0, regime = 0, group = 0; t < readings->timeline.n;) {
        int next_regime = regime_end(readings, &local->by_regime, regime);
        int next_group = scales ? group_end(readings, &parts->levels, group) : next_regime;
        int end = lesser_int(lesser_int(next_regime, next_group), t + HOST_WORK_PER_POLL);
        RowContext row = {.level = parts->levels.lasting[group],
                          .regime =
                              sources.per_regime * regime_variance(&local->by_regime, regime)};

        host_work(host, end - t);
        for (; t < end; t++) {
            row.season = scales ? season_at(parts, t) : 0;
            row.phase = model.by_phase.count > 0 ? local->phases[t] : 0;
            row.jitter = sources.jitter ? sources.per_jitter * sources.jitter[t] : 0;
            rows[t] = row_variance(&model, row);
        }
        regime += t == next_regime;
        group += scales && t == next_group;
    }
    return rows;
}

/* The least that the threshold's unit can be, whatever a row's noise. */
static double unit_by_margin(Host *host, const Parts *parts, const Noise *errors,
                             const float *variance, const float *jitter, double per_jitter)
{
    if (errors->heaviness == 0)
        return 0;

    float *with_jitter =
        greater_of(host, variance, per_jitter, jitter, parts->moves.readings->timeline.n);
    double margin = margin_of(host, parts, errors, with_jitter ? with_jitter : variance);

    host_free(host, with_jitter);
    return margin / DEFAULT_THRESHOLD;
}

Variance variance_of(Host *host, const Parts *parts, const Seasons *seasons, Scaling scaling,
                     NoiseChoices asked)
{
    bool scales = scaling.exponent > 0;
    float *by_size =
        scales ? rows_of(host, parts, (NoiseModel){.scaling = scaling},
                         (RowSources){.local = &(LocalNoise){.rows = NULL}, .per_regime = 1})
               : NULL;
    Jitter jitter = asked.local ? jitter_of(host, parts, seasons, by_size) : (Jitter){0};
    Measured measured = measure(host, parts, seasons, by_size, &jitter, asked);
    const LocalNoise *local = &measured.local;
    const float *relative = local->rows ? local->rows : by_size;
    Dynamics dynamics = dynamics_of(host, parts, &measured, relative, asked.slope);

    /* A flag must clear the noise, the jitter and the margin, so none multiplies another. */
    double error = dynamics.errors.deviation;
    double per_jitter = 1 / square(lesser(error, measured.noise.deviation));
    /* A reading is known to one quantum only, and counts are skewed by about as much. */
    double by_noise =
        error * (1 + (double)FEW_ROWS / greater_int(parts->moves.readings->n_rows, 1)) +
        measured.noise.quantum / DEFAULT_THRESHOLD;
    double by_margin = unit_by_margin(host, parts, &dynamics.errors, relative, jitter.rows,
                                      per_jitter * square(jitter.deviation));
    double unit = greater(by_noise, by_margin);
    double to_unit = square(by_noise / unit);

    NoiseModel model = {scaling, local->by_phase, square(by_margin / unit)};
    bool is_local = local->rows || jitter.rows;
    RowSources sources = {local, to_unit, jitter.rows,
                          to_unit * per_jitter * square(jitter.deviation)};

    host_free(host, by_size);

    float *rows = scales || is_local ? rows_of(host, parts, model, sources) : NULL;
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
        .per_jitter = to_unit * per_jitter,
        .follows_ramps = follows_ramps,
        .is_local = is_local || extra_wander,
        .daily_jitter = jitter.is_daily,
    };

    memcpy(variance.jitter, jitter.latest, sizeof(variance.jitter));
    host_free(host, jitter.rows);
    local_noise_free(host, local);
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
