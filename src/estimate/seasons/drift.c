#include "estimate/seasons/drift.h"

#include <math.h>

#include "core/median.h"
#include "core/order.h"

#define MOST_STRETCHES 1024
/* A random walk passes for steady less than once in a hundred times. */
#define STEADY_SHARE 0.9
#define FEWEST_STEPS 6
#define FEWEST_STRETCHES 12
/* In upper quartiles of the slopes' deviations. */
#define TRIM 4
#define FEWEST_RESETS 3
/* Of their usual interval. */
#define PUNCTUALITY 0.1

typedef struct Slopes {
    double values[MOST_STRETCHES];
    int count;
    int n_rising;
    int n_falling;
} Slopes;

/* Over stretches of `length` rows that do not overlap. */
static void measure(const Timeline *timeline, const double *y, double resolution, int length,
                    Slopes *slopes)
{
    int stride = greater_int(length, (timeline->n - 1) / MOST_STRETCHES + 1);

    slopes->count = slopes->n_rising = slopes->n_falling = 0;
    for (int t = 0; t + length < timeline->n; t += stride) {
        double distance = timeline_distance(timeline, t, t + length);
        double move = y[t + length] - y[t];

        if (distance > 0 && isfinite(move / distance)) {
            slopes->values[slopes->count++] = move / distance;
            slopes->n_rising += move > resolution;
            slopes->n_falling += move < -resolution;
        }
    }
}

/* In a mean the noise of neighbouring stretches cancels, which it does not in a median. */
static double trimmed_mean(Host *host, Slopes *slopes)
{
    double median = select_median(host, slopes->values, slopes->count);
    double deviations[MOST_STRETCHES];
    double total = 0;
    int count = 0;

    for (int k = 0; k < slopes->count; k++)
        deviations[k] = fabs(slopes->values[k] - median);

    double reach = TRIM * select_rank(host, deviations, slopes->count, 3 * (slopes->count - 1) / 4);

    for (int k = 0; k < slopes->count; k++)
        if (fabs(slopes->values[k] - median) <= reach) {
            total += (slopes->values[k] - median) / slopes->count;
            count++;
        }
    return median + (count ? total / count * slopes->count : 0);
}

Drift drift_of(Host *host, const Timeline *timeline, const double *y, double resolution)
{
    Slopes slopes;
    bool steady = false;

    /* The shortest stretches that show it have the best chance to fit between resets. */
    for (int length = 1; !steady && (length == 1 || length * FEWEST_STRETCHES < timeline->n);
         length *= 2) {
        measure(timeline, y, resolution, length, &slopes);
        host_work(host, slopes.count);
        steady = slopes.count >= (length == 1 ? FEWEST_STEPS : FEWEST_STRETCHES) &&
                 greater_int(slopes.n_rising, slopes.n_falling) >= STEADY_SHARE * slopes.count;
    }
    return (Drift){slopes.count ? trimmed_mean(host, &slopes) : 0, steady};
}

/* How far the k-th reading has moved against the slope. */
static double setback(const Readings *readings, int k, double slope)
{
    return (readings->y[readings->rows[k - 1]] - readings->y[readings->rows[k]]) *
           copysign(1, slope);
}

/* Half of a setback that the series has had often enough. */
static double least_reset(Host *host, const Readings *readings, double slope)
{
    double largest[FEWEST_RESETS] = {0};

    for (int k = 1; k < readings->n_rows; k++) {
        double size = setback(readings, k, slope);

        for (int i = FEWEST_RESETS - 1; i >= 0; i--)
            order_pair(&size, &largest[i]);
        host_step(host, k);
    }
    return largest[0] / 2;
}

double drift_net_of_resets(Host *host, const Readings *readings, double slope)
{
    double least = least_reset(host, readings, slope);
    double intervals[MOST_STRETCHES];
    double slopes[MOST_STRETCHES];
    int count = 0;
    int n_punctual = 0;

    for (int k = readings->n_rows - 1, next = -1;
         least > fabs(slope) && k > 0 && count < MOST_STRETCHES; k--) {
        int t = readings->rows[k];

        host_step(host, k);
        if (setback(readings, k, slope) <= least)
            continue;
        if (next >= 0 && timeline_distance(&readings->timeline, t, next) > 1) {
            intervals[count] = timeline_distance(&readings->timeline, t, next);
            slopes[count] = (readings->y[next] - readings->y[t]) / intervals[count];
            count++;
        }
        next = t;
    }
    if (count < FEWEST_RESETS - 1)
        return slope;

    double usual = select_median(host, intervals, count);

    for (int k = 0; k < count; k++)
        n_punctual += fabs(intervals[k] - usual) <= PUNCTUALITY * usual;
    return 2 * n_punctual > count ? select_median(host, slopes, count) : slope;
}
