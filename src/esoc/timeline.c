#include "esoc/timeline.h"

#include <math.h>

#include "core/numbers.h"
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

void timeline_local_clock(Host *host, const Timeline *timeline, const Zone *zone, double *clock)
{
    const int64_t *times = timeline->times;
    double first = (double)(times[0] % (int64_t)WEEK_MICROSECONDS) + 3 * WEEK_MICROSECONDS;
    int64_t until = zone->offset_at ? INT64_MIN : INT64_MAX;
    double offset = 0;

    for (int t = 0; t < timeline->n; t++) {
        if (zone->offset_at && times[t] >= until) {
            offset = (double)zone->offset_at(zone->rules, times[t], &until);
            host_work(host, 64);
        }
        clock[t] = first + time_between(times[0], times[t]) + offset;
        host_step(host, t);
    }
}
