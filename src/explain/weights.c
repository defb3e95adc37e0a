#include "explain/weights.h"

#include <math.h>

#include "core/numbers.h"
#include "core/order.h"
#include "explain/fitted.h"

/* Changes of under a millionth are taken for rounding. */
#define LEAST_VARIANCE 1e-12
/* Of the square of a standard normal. */
#define MEDIAN_SQUARE 0.455
/* A given noise is believed as if this many more leaves had borne it out. */
#define TRUST_IN_GIVEN 4
/* Squared residuals count up to this many variances, and are then raised to make up for it. */
#define CLIP 4.0
#define CLIP_CORRECTION 1.15
#define ROUNDS 8

/* The variance a + b / size. */
typedef struct NoiseLaw {
    double a;
    double b;
} NoiseLaw;

typedef struct Residuals {
    int count;
    double *squares;
    double *sizes;
} Residuals;

/* Large leaves show a, and small ones b. */
static NoiseLaw first_guess(Host *host, const Residuals *residuals, double *scratch)
{
    int n_large = 0;
    int n_small = 0;

    for (int k = 0; k < residuals->count; k++)
        scratch[k] = residuals->sizes[k];

    double middle = select_median(host, scratch, residuals->count);

    for (int k = 0; k < residuals->count; k++)
        if (residuals->sizes[k] >= middle)
            scratch[n_large++] = residuals->squares[k];

    double a = select_median(host, scratch, n_large);

    for (int k = 0; k < residuals->count; k++)
        if (residuals->sizes[k] <= middle)
            scratch[n_small++] = residuals->squares[k] * residuals->sizes[k];
    return (NoiseLaw){a + LEAST_VARIANCE,
                      select_median(host, scratch, n_small) + LEAST_VARIANCE * middle};
}

/* Each term is scaled by the mean ratio of square to variance, where that term matters. */
static NoiseLaw improved(Host *host, const Residuals *residuals, NoiseLaw law)
{
    NoiseLaw ratios = {0};
    NoiseLaw weights = {0};

    for (int k = 0; k < residuals->count; k++) {
        double size = residuals->sizes[k];
        double for_b = 1 / (law.a * size + law.b);
        double for_a = size * for_b;
        double ratio = CLIP_CORRECTION * lesser(residuals->squares[k] * for_a, CLIP);

        ratios.a += for_a * ratio;
        ratios.b += for_b * ratio;
        weights.a += for_a;
        weights.b += for_b;
        host_step(host, k);
    }
    return (NoiseLaw){law.a * (ratios.a / weights.a) + LEAST_VARIANCE,
                      law.b * (ratios.b / weights.b)};
}

static NoiseLaw fit_law(Host *host, const Changes *changes, const double *fit, double *scratch)
{
    Residuals residuals = {0, HOST_NEW(host, double, changes->count),
                           HOST_NEW(host, double, changes->count)};

    for (int i = 0; i < changes->count; i++) {
        if (changes->of[i].size > 0) {
            residuals.squares[residuals.count] = square(changes->d[i] - fit[i]);
            residuals.sizes[residuals.count++] = changes->of[i].size;
        }
        host_step(host, i);
    }

    NoiseLaw law = first_guess(host, &residuals, scratch);

    for (int round = 0; round < ROUNDS; round++)
        law = improved(host, &residuals, law);
    host_free(host, residuals.squares);
    host_free(host, residuals.sizes);
    return law;
}

/* Leaves that have all moved alike are no sign of more noise, so their median move is left out. */
static double excess_over_given(Host *host, const Changes *changes, const double *fit,
                                double *scratch)
{
    int count = 0;

    for (int i = 0; i < changes->count; i++) {
        if (!isnan(changes->of[i].given_variance))
            scratch[count++] = changes->d[i] - fit[i];
        host_step(host, i);
    }
    if (count == 0)
        return 1;

    double centre = select_median(host, scratch, count);

    for (count = 0; count < TRUST_IN_GIVEN; count++)
        scratch[count] = MEDIAN_SQUARE;
    for (int i = 0; i < changes->count; i++) {
        double given = changes->of[i].given_variance;

        if (!isnan(given))
            scratch[count++] = square(changes->d[i] - fit[i] - centre) / (given + LEAST_VARIANCE);
        host_step(host, i);
    }
    return greater(1, select_median(host, scratch, count) / MEDIAN_SQUARE);
}

void estimate_noise(Host *host, const Changes *changes, const double *fit, double *noise)
{
    double *scratch = HOST_NEW(host, double, changes->count + TRUST_IN_GIVEN);
    bool needs_law = false;

    for (int i = 0; i < changes->count; i++) {
        needs_law |= isnan(changes->of[i].given_variance) && changes->of[i].size > 0;
        host_step(host, i);
    }

    double excess = excess_over_given(host, changes, fit, scratch);
    NoiseLaw law = needs_law ? fit_law(host, changes, fit, scratch) : (NoiseLaw){0};

    for (int i = 0; i < changes->count; i++) {
        const Change *change = &changes->of[i];

        noise[i] = !isnan(change->given_variance)
                       ? excess * (change->given_variance + LEAST_VARIANCE)
                   : change->size > 0 ? law.a + law.b / change->size
                                      : 0;
        host_step(host, i);
    }
    host_free(host, scratch);
}

void weigh_leaves(Host *host, const Changes *changes, const double *noise, const double *fit,
                  const double *squared_effects, double *weights)
{
    double total_size = 0;
    double total_movement = 0;

    for (int i = 0; i < changes->count; i++) {
        total_size += changes->of[i].size;
        total_movement += changes->of[i].size * square(changes->d[i]);
        host_step(host, i);
    }
    for (int i = 0; i < changes->count; i++) {
        double size = changes->of[i].size;
        double others = greater(total_movement - size * square(changes->d[i]), 0) / total_size;
        double variance = noise[i] + square(NOISE_FLOOR) * others;

        if (fit && size > 0) {
            double t = squared_effects[i] / variance / TAILS;

            variance =
                variance * (t > 0 ? t / log1p(t) : 1) + square(changes->d[i] - fit[i]) / TAILS;
        }
        weights[i] = size > 0 ? 1 / variance : 0;
        host_work(host, 4);
    }
}
