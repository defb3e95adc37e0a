#include "series/series.h"

#include <math.h>

#include "core/numbers.h"
#include "core/order.h"

void series_check_length(Host *host, int64_t n)
{
    if (n > ESOC_MAX_ROWS)
        host_fail(host, STATUS_LIMIT_EXCEEDED, "series has too many rows",
                  "Split it with GROUP BY or PARTITION BY, or average it over longer buckets.",
                  "One series can have at most %d rows.", ESOC_MAX_ROWS);
}

static bool in_order(Host *host, const Series *series)
{
    for (int t = 1; series->times && t < series->n; t++) {
        if (series->times[t] < series->times[t - 1])
            return false;
        host_step(host, t);
    }
    return true;
}

int *series_sort(Host *host, const Series *given, Series *sorted)
{
    *sorted = *given;
    if (in_order(host, given))
        return NULL;

    int *order = stable_order(host, given->times, given->n);
    double *values = HOST_NEW(host, double, given->n);
    int64_t *times = HOST_NEW(host, int64_t, given->n);

    for (int t = 0; t < given->n; t++) {
        values[t] = given->values[order[t]];
        times[t] = given->times[order[t]];
        host_step(host, t);
    }
    sorted->values = values;
    sorted->times = times;
    return order;
}

Series series_without(Host *host, const Series *sorted, const Skips *skips)
{
    if (skips->count == 0 || !sorted->times)
        return *sorted;

    double *values = HOST_NEW(host, double, sorted->n);

    for (int t = 0; t < sorted->n; t++) {
        int next = skips_next(skips, sorted->times[t]);
        bool is_skipped = next < skips->count && skips->list[next].first <= sorted->times[t];

        values[t] = is_skipped ? NAN : sorted->values[t];
        host_step(host, t);
    }
    return (Series){sorted->n, values, sorted->times};
}

int series_timed_rows(const Series *sorted)
{
    int n = sorted->n;

    while (sorted->times && n > 0 && sorted->times[n - 1] == NO_TIME)
        n--;
    return n;
}

bool series_has_negatives(Host *host, const Series *series)
{
    for (int t = 0; t < series->n; t++) {
        if (series->values[t] < 0)
            return true;
        host_step(host, t);
    }
    return false;
}

Series series_padded(Host *host, const Series *sorted, int count, int64_t **times)
{
    int n = series_timed_rows(sorted);
    double *values = HOST_NEW(host, double, n + count);
    int64_t *padded = sorted->times ? HOST_NEW(host, int64_t, n + count) : NULL;

    for (int t = 0; t < n + count; t++) {
        values[t] = t < n ? sorted->values[t] : NAN;
        if (padded)
            padded[t] = n > 0 ? sorted->times[lesser_int(t, n - 1)] : 0;
        host_step(host, t);
    }
    if (times)
        *times = padded;
    return (Series){n + count, values, padded};
}
