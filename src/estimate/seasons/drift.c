#include "estimate/seasons/drift.h"

#include <math.h>

#include "core/numbers.h"
#include "core/order.h"

#define MOST_STRETCHES 1024
/* A random walk passes for steady less than once in a hundred times. */
#define STEADY_SHARE 0.9
#define FEWEST_STEPS 6
#define FEWEST_STRETCHES 12
/* In upper quartiles of the slopes' deviations. */
#define TRIM 4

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
