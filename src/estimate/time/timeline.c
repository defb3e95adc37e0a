#include "estimate/time/timeline.h"

#include <math.h>

#include "core/order.h"

#define STEP_SAMPLE 255

Timeline timeline_create(Host *host, const int64_t *times, int n)
{
    if (!times || n < 2 || times[0] == times[n - 1])
        return (Timeline){n, NULL, 1, 1};

    double sample[STEP_SAMPLE];
    int count = 0;

    for (int t = 1; t < n && count < STEP_SAMPLE; t++) {
        host_work(host, 1);
        if (times[t] > times[t - 1]) {
            sample[count++] = time_between(times[t - 1], times[t]);
            t += n / STEP_SAMPLE;
        }
    }

    /* Jitter moves a median, but cancels in the mean of the steps that skip no reading. */
    double median = select_rank(host, sample, count, (count - 1) / 2);
    double total = 0;

    count = 0;
    for (int t = 1; t < n; t++) {
        double step = time_between(times[t - 1], times[t]);
        bool usual = fabs(step - median) < STEP_JITTER * median;

        total += usual ? step : 0;
        count += usual;
        host_step(host, t);
    }
    return (Timeline){n, times, total / count, median};
}
