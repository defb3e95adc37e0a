#include "series/series.h"

#include <stdbool.h>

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

int series_timed_rows(const Series *sorted)
{
    int n = sorted->n;

    while (sorted->times && n > 0 && sorted->times[n - 1] == NO_TIME)
        n--;
    return n;
}
