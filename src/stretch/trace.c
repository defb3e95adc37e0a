#include "stretch/trace.h"

#include <stdlib.h>

#include "core/order.h"

#define LEVEL_SAMPLE 63
#define FLANK_ROWS 7
/* A reading at either level has one vote. */
#define MOST_VOTES 1.5
/* A stretch is over once this many votes are against it, and as many for every 16 of its rows. */
#define VOTES_TO_END 4
#define LEAST_PROPORTION 0.1

double trace_level(Host *host, const Trace *trace, int from, int way, int count)
{
    double sample[LEVEL_SAMPLE];
    int stride = 1 + (count - 1) / LEVEL_SAMPLE;
    int n_taken = 0;
    int k = from;

    for (; k >= 0 && k < trace->n && n_taken * stride < count &&
           abs(k - from) < count + trace->longest;
         k += way * stride)
        if (trace->kinds[k] != ROW_OUTLIER)
            sample[n_taken++] = trace->y[k];
    host_work(host, abs(k - from));
    return n_taken ? select_median(host, sample, n_taken) : NAN;
}

double trace_jump(Host *host, const Trace *trace, int k, int count)
{
    return trace_level(host, trace, k, 1, count) - trace_level(host, trace, k - 1, -1, count);
}

/*
 * A cumulative sum, in which each reading votes for the nearer level. Where the seasons come near
 * zero, a trouble shows only in proportion.
 */
int trace_follow(Host *host, const Trace *trace, int from, int way, double home, double size,
                 int most, int expected)
{
    int count = lesser_int(most, way > 0 ? trace->n - from : from + 1);
    double usual = 0;
    double votes = 0;
    int length = 0;

    for (int i = 0; trace->baseline && i < count; i++)
        usual += trace_height(trace, from + way * i, home);
    for (int i = 0; i < count && votes > -VOTES_TO_END * (1 + greater_int(length, expected) / 16.0);
         i++) {
        int k = from + way * i;
        double proportion =
            usual > 0 ? clamp(trace_height(trace, k, home) * count / usual, LEAST_PROPORTION, 1)
                      : 1;

        votes += clamp(2 * (trace->y[k] - home) / (proportion * size) - 1, -MOST_VOTES, MOST_VOTES);
        if (votes > 0) {
            length = i + 1;
            votes = 0;
        }
    }
    host_work(host, count);
    return length;
}

/* The first reading from `from` on that the level could follow. */
static int foot_of_flank(Host *host, const Trace *trace, int from, int way, double size)
{
    int k = from;

    while (k + way >= 0 && k + way < trace->n && abs(k - from) < trace->longest &&
           (trace->y[k] - trace_level(host, trace, k + way, way, FLANK_ROWS)) * copysign(1, size) >
               trace->reach * trace_deviation(trace, k) / 2)
        k += way;
    return k;
}

Stretch trace_widen(Host *host, const Trace *trace, Stretch stretch)
{
    if (stretch.first > 0)
        stretch.first = foot_of_flank(host, trace, stretch.first - 1, -1, stretch.size) + 1;
    if (stretch.end < trace->n)
        stretch.end = foot_of_flank(host, trace, stretch.end, 1, stretch.size);
    return stretch;
}
