/*
 * The medians of neighbouring stretches differ by their noise, and by what the level did between
 * them: two thirds of a stretch's wander. Stretches of 5, 25, 125... rows are read, each as the
 * median of five shorter ones, and by a quantile of the differences, which a few steps do not move.
 */
#include "estimate/noise/wander.h"

#include "core/median.h"
#include "core/order.h"
#include "estimate/fitted.h"

#define LONG_STRETCH 125
/* A slope s is followed without shifts by a wander of s^(4/3) / 12; this leaves ample room. */
#define SLOPE_ALLOWANCE 10
/* The variance of the quiet hours, at most, for their level to show through the others. */
#define QUIET_VARIANCE 0.1
#define MOST_WANDER 100
/* The variance of a median of five, over that of one. */
#define MEDIAN_VARIANCE 0.29
/* Two quantiles of a normal deviate's square: at 0.5, and at 0.7. */
#define SQUARE_AT_HALF 0.455
#define SQUARE_AT_SHARE 1.074
#define SHARE 0.7
/* Chance can raise a variance that is read from k differences by this over the root of k. */
#define CHANCE 8
#define NEIGHBOURS 7
/* The same for so few, which are read at every stretch, and so have many tries. */
#define LOCAL_CHANCE 7
/* A ramp's slope counts beyond this variance, which noise reaches by chance. */
#define CHANCE_SLOPE 0.5

typedef struct Stretches {
    int length;
    int count;
    double noise;    /* the variance of a median, over that of one reading */
    double *medians; /* [count] */
} Stretches;

static Stretches longer_stretches(Host *host, const Stretches *shorter)
{
    Stretches longer = {shorter->length * GROUP, shorter->count / GROUP,
                        shorter->noise * MEDIAN_VARIANCE,
                        HOST_NEW(host, double, shorter->count / GROUP)};

    for (int k = 0; k < longer.count; k++) {
        const double *m = shorter->medians + k * GROUP;

        longer.medians[k] = median_of_5(m[0], m[1], m[2], m[3], m[4]);
        host_step(host, k);
    }
    return longer;
}

static Stretches shortest_stretches(const Parts *parts)
{
    return (Stretches){GROUP, parts->moves.readings->n_rows / GROUP, MEDIAN_VARIANCE,
                       parts->levels.medians};
}

/* From the k-th stretch to the next, squared. */
static inline double difference(const Readings *readings, const Stretches *stretches,
                                const float *variance, int k)
{
    return square(stretches->medians[k + 1] - stretches->medians[k]) /
           (variance ? variance[readings->rows[(k + 1) * stretches->length]] : 1);
}

/* A gauge that mostly rests moves in steps. If those are more than a few, they are its wander. */
static double usual_difference(Host *host, double *squares, int count, double largest)
{
    double quantile = select_rank(host, squares, count, (int)(SHARE * (count - 1) + 0.3));
    double total = 0;
    int n_steps = 0;

    if (quantile > 0)
        return quantile / SQUARE_AT_SHARE;
    for (int k = 0; k < count; k++) {
        bool is_step = squares[k] > 0 && squares[k] < largest;

        total += is_step ? squares[k] : 0;
        n_steps += is_step;
    }
    return n_steps > GROUP ? total / count : 0;
}

static double gain_per_row(const Stretches *stretches, double seen, double core, double chance)
{
    double by_noise = 2 * stretches->noise * square(core) * (1 + chance);

    return (seen - by_noise) * 1.5 / stretches->length;
}

/* With normal noise the model is right, and all of the wander is followed. */
static double share_followed(const Noise *noise)
{
    return 1 + noise->heaviness * (WANDER_FOLLOWED - 1);
}

double wander_of(Host *host, const Parts *parts, const Noise *noise, const float *variance)
{
    Stretches stretches = shortest_stretches(parts);
    double gain = 0;

    while (noise->core > 0 && stretches.count >= GROUP) {
        double sample[QUANTILE_SAMPLE];
        int count = lesser_int(stretches.count - 1, QUANTILE_SAMPLE);

        for (int i = 0; i < count; i++)
            sample[i] = difference(parts->moves.readings, &stretches, variance,
                                   spread_out(i, count, stretches.count - 1));

        double seen = usual_difference(host, sample, count, square(BULK * noise->deviation));
        Stretches longer = longer_stretches(host, &stretches);
        double gained = gain_per_row(&stretches, seen, noise->core, CHANCE / sqrt(count)) /
                        square(noise->deviation);

        /* Over long stretches it may be a steady slope, which a far stiffer level follows too. */
        if (stretches.length >= LONG_STRETCH && gained > 0)
            gained = lesser(gained, SLOPE_ALLOWANCE * cbrt(square(gained / stretches.length)));
        gain = greater(gain, gained);
        if (stretches.length > GROUP)
            host_free(host, stretches.medians);
        stretches = longer;
    }
    if (stretches.length > GROUP)
        host_free(host, stretches.medians);
    return clamp(share_followed(noise) * gain, LEAST_WANDER, MOST_WANDER);
}

bool returns_to_a_floor(Host *host, const Parts *parts, const LocalNoise *local, double deviation)
{
    const Readings *readings = parts->moves.readings;
    const float *variances = local->by_phase.variances;
    int quietest = 0;

    for (int phase = 1; phase < local->by_phase.count; phase++)
        quietest = variances[phase] < variances[quietest] ? phase : quietest;
    if (!local->phases || variances[quietest] > QUIET_VARIANCE)
        return false;

    int n_cycles = 0;
    int n_within_noise = 0;

    for (int k = 1, last = -1; k < readings->n_rows; k++) {
        int t = readings->rows[k];

        host_step(host, k);
        if (local->phases[t] != quietest || local->phases[readings->rows[k - 1]] == quietest)
            continue;
        n_cycles += last >= 0;
        n_within_noise += last >= 0 && square(parts->moves.rest[t] - parts->moves.rest[last]) <=
                                           square(deviation) * (local->rows[t] + local->rows[last]);
        last = t;
    }
    return n_cycles >= GROUP && n_within_noise >= SHARE * n_cycles;
}

typedef struct Extra {
    Host *host;
    int n;
    float *rows; /* NULL until one is raised */
} Extra;

static void raise_rows(Extra *extra, int first, int end, double gain)
{
    if (!(gain > 0))
        return;
    if (!extra->rows)
        extra->rows = HOST_NEW_ZEROED(extra->host, float, extra->n);
    for (int t = first; t < end; t++) {
        extra->rows[t] = (float)greater(extra->rows[t], lesser(gain, 1e20));
        host_step(extra->host, t);
    }
}

/* The gentlest of the moves that end at the k-th reading, all one way, is the slope at their
 * middle. */
static void follow_ramp(Extra *extra, const Moves *moves, int k, double deviation)
{
    const int32_t *rows = moves->readings->rows;
    int t = rows[k - ((int)RAMP_ROWS - 1) / 2];
    double slope = INFINITY;

    for (int i = k; i > k - (int)RAMP_ROWS; i--)
        slope = lesser(slope, fabs(moves->rest[rows[i]] - moves->rest[rows[i - 1]]));
    raise_rows(extra, t, t + 1,
               square(slope / deviation) / (moves->variance ? moves->variance[t] : 1) -
                   CHANCE_SLOPE);
}

/* Reads each run backwards from where it could first end, and so skips most rows. */
static void follow_ramps(Extra *extra, const Moves *moves, double deviation)
{
    const int32_t *rows = moves->readings->rows;
    const double *rest = moves->rest;
    int length = greater_int((int)RAMP_ROWS, 1);

    for (int k = length; k < moves->readings->n_rows;) {
        double way = copysign(1, rest[rows[k]] - rest[rows[k - 1]]);
        int run = 0;

        while (run < length && (rest[rows[k - run]] - rest[rows[k - run - 1]]) * way > 0)
            run++;
        if (run == length)
            follow_ramp(extra, moves, k, deviation);
        k += greater_int(length - run, 1);
        host_work(extra->host, length);
    }
}

float *ramp_wander(Host *host, const Moves *moves, double deviation)
{
    Extra extra = {host, moves->readings->timeline.n, NULL};

    follow_ramps(&extra, moves, deviation);
    return extra.rows;
}

static void follow_volatile_stretches(Extra *extra, const Parts *parts, const Noise *noise,
                                      const float *variance, double usual)
{
    const Readings *readings = parts->moves.readings;
    Stretches shortest = shortest_stretches(parts);
    Stretches stretches = longer_stretches(extra->host, &shortest);
    int count = stretches.count - 1;
    double *differences = HOST_NEW(extra->host, double, stretches.count);

    for (int k = 0; k < count; k++) {
        differences[k] = difference(readings, &stretches, variance, k);
        host_step(extra->host, k);
    }
    for (int k = 0; count >= NEIGHBOURS && k < count; k++) {
        const double *d =
            differences + greater_int(lesser_int(k - NEIGHBOURS / 2, count - NEIGHBOURS), 0);
        double seen = median_of_7(d[0], d[1], d[2], d[3], d[4], d[5], d[6]) / SQUARE_AT_HALF;
        double gain = gain_per_row(&stretches, seen, noise->deviation, LOCAL_CHANCE) /
                      square(noise->deviation);
        int reach = stretches.length / 2;
        int middle = (k + 1) * stretches.length;

        raise_rows(extra, readings->rows[greater_int(middle - reach, 0)],
                   readings->rows[lesser_int(middle + reach, readings->n_rows - 1)] + 1,
                   square(share_followed(noise)) * gain - usual);
        host_step(extra->host, k);
    }
    host_free(extra->host, differences);
    host_free(extra->host, stretches.medians);
}

float *local_wander(Host *host, const Parts *parts, const Noise *noise, const float *variance,
                    double usual)
{
    Extra extra = {host, parts->moves.readings->timeline.n, NULL};
    Moves moves = moves_under(parts, variance);

    follow_ramps(&extra, &moves, noise->deviation);
    follow_volatile_stretches(&extra, parts, noise, variance, usual);
    return extra.rows;
}
