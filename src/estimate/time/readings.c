#include "estimate/time/readings.h"

#include <math.h>

#include "core/numbers.h"
#include "core/order.h"

#define UNIT_SAMPLE 31
#define QUANTUM_SAMPLE 512
/* With this share of steps at 0, the readings are quantised or sparse. */
#define QUANTISED_SHARE 0.05
/* In units. Squares of twice this, and their sums, stay finite. */
#define LARGEST_READING 1e100

static double unit_of(Host *host, const double *values, int n)
{
    double sample[UNIT_SAMPLE];
    int count = 0;

    for (int t = 0; t < n && count < UNIT_SAMPLE; t++) {
        host_work(host, 1);
        if (isfinite(values[t]) && values[t] != 0) {
            sample[count++] = fabs(values[t]);
            t += n / UNIT_SAMPLE;
        }
    }
    return count ? ldexp(1, ilogb(greater(select_median(host, sample, count), 1e-300))) : 1;
}

static double quantum_of(const Readings *readings)
{
    int count = lesser_int(readings->n_rows - 1, QUANTUM_SAMPLE);
    double finest = INFINITY;
    int n_repeats = 0;

    for (int k = 0; k < count; k++) {
        const int32_t *pair = readings->rows + spread_out(k, count, readings->n_rows - 1);
        double step = fabs(readings->y[pair[1]] - readings->y[pair[0]]);
        bool repeats = step <= ROUNDING * fabs(readings->y[pair[0]]);

        n_repeats += repeats;
        finest = repeats ? finest : lesser(finest, step);
    }
    return n_repeats >= QUANTISED_SHARE * count && isfinite(finest) ? finest : 0;
}

static const int64_t *local_times(Host *host, const Timeline *timeline, const Zone *zone)
{
    if (!timeline->times || !zone->offset_at)
        return timeline->times;

    int64_t *local = HOST_NEW(host, int64_t, timeline->n);
    Clock clock = clock_of(zone);

    for (int t = 0; t < timeline->n; t++) {
        host_work(host, timeline->times[t] >= clock.until ? 64 : 1);
        local[t] = clock_local(&clock, timeline->times[t]);
    }
    return local;
}

Readings readings_create(Host *host, const Timeline *timeline, const Zone *zone,
                         const double *values)
{
    const int64_t *times = timeline->times;
    double *y = HOST_NEW(host, double, timeline->n);
    int32_t *rows = HOST_NEW(host, int32_t, timeline->n);
    double unit = unit_of(host, values, timeline->n);
    double factor = 1 / unit;
    double least = 0;
    int n_rows = 0;

    for (int t = 0; t < timeline->n; t++) {
        bool known = isfinite(values[t]);

        y[t] = known ? clamp(values[t] * factor, -LARGEST_READING, LARGEST_READING) : NAN;
        least = lesser(y[t], least);
        rows[n_rows] = t;
        n_rows += known && !(times && t > 0 && times[t] == times[t - 1] && y[t] == y[t - 1]);
        host_step(host, t);
    }

    Readings readings = {*timeline, local_times(host, timeline, zone), y, unit, rows,
                         n_rows,    .non_negative = least == 0};

    readings.quantum = quantum_of(&readings);
    return readings;
}

void readings_free(Host *host, const Readings *readings)
{
    if (readings->local != readings->timeline.times)
        host_free(host, (void *)readings->local);
    host_free(host, (void *)readings->y);
    host_free(host, (void *)readings->rows);
}

Readings readings_tail(Host *host, const Readings *readings, int n)
{
    int skipped = readings->timeline.n - n;
    Readings tail = *readings;
    int32_t *rows = HOST_NEW(host, int32_t, n);
    int first = readings->n_rows;

    while (first > 0 && readings->rows[first - 1] >= skipped)
        host_step(host, --first);
    tail.n_rows = readings->n_rows - first;
    for (int k = 0; k < tail.n_rows; k++) {
        rows[k] = readings->rows[first + k] - skipped;
        host_step(host, k);
    }
    tail.rows = rows;
    tail.timeline.n = n;
    tail.y += skipped;
    if (tail.local) {
        tail.timeline.times += skipped;
        tail.local += skipped;
    }
    return tail;
}
