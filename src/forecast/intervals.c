/* The errors' variance is fitted as a + b * step, which is how a noisy random walk's grows. */
#include "forecast/intervals.h"

#include <math.h>

#include "core/numbers.h"

#define NORMAL_REACH 1.96
/*
 * The weights were chosen on the same rows, and overlapping forecasts share their errors. So the
 * reach grows by this over the number of horizons that the test spans.
 */
#define OPTIMISM 1.0

typedef struct Sums {
    double count;
    double steps;
    double squared_steps;
    double errors;
    double products;
} Sums;

static double variance_at(const BlendInput *input, int t)
{
    return input->variance ? input->variance[t] : 1;
}

double *intervals_of(Host *host, const BlendInput *input, const BackTest *test,
                     const double *tested)
{
    double *reaches = HOST_NEW(host, double, input->horizon);
    Sums sums = {0};

    for (int o = 0; o < test->n_origins; o++)
        for (int s = 0; s < test->n_steps; s++) {
            int t = test->origins[o] + test->steps[s] - 1;

            if (t >= input->n_known)
                break;

            double error =
                square(tested[o * test->n_steps + s] - input->values[t]) / variance_at(input, t);

            sums.count++;
            sums.steps += test->steps[s];
            sums.squared_steps += square(test->steps[s]);
            sums.errors += error;
            sums.products += error * test->steps[s];
        }

    double spread = sums.count * sums.squared_steps - square(sums.steps);
    double per_step = spread > 0
                          ? clamp((sums.count * sums.products - sums.steps * sums.errors) / spread,
                                  0, sums.errors / sums.steps)
                          : 0;
    double at_once = (sums.errors - per_step * sums.steps) / sums.count;
    double farthest = test->steps[test->n_steps - 1];
    double n_horizons =
        test->n_origins ? lesser((input->n_known - test->origins[test->n_origins - 1]) / farthest,
                                 test->n_origins)
                        : 0;

    for (int step = 1; step <= input->horizon; step++) {
        double variance =
            (greater(at_once, 0) + per_step * step) * variance_at(input, input->n_known + step - 1);

        reaches[step - 1] = sums.count >= 2 && variance < INFINITY
                                ? NORMAL_REACH * (1 + OPTIMISM / n_horizons) * sqrt(variance)
                                : INFINITY;
        host_step(host, step);
    }
    return reaches;
}
