#include "bench/timing.h"

#include <math.h>
#include <time.h>

double seconds_now(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

double best_seconds(void (*job)(Host *host, void *argument), void *argument)
{
    double deadline = seconds_now() + 0.5;
    double best = INFINITY;

    do {
        double start = seconds_now();

        run_or_die(job, argument);
        best = fmin(best, seconds_now() - start);
    } while (seconds_now() < deadline);
    return best;
}
