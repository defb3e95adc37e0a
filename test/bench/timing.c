#include "bench/timing.h"

#include <malloc.h>
#include <math.h>
#include <time.h>

/* Of the processor, so that other work on the machine counts for less. */
static double seconds_now(void)
{
    struct timespec now;

    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static double quickest(void (*job)(Host *host, void *argument), void *argument, bool cold)
{
    double deadline = seconds_now() + 0.3;
    double best = INFINITY;

    do {
        /* Otherwise small runs would reuse warm pages, and only large ones pay for theirs. */
        if (cold)
            malloc_trim(0);

        double start = seconds_now();

        run_or_die(job, argument);
        best = fmin(best, seconds_now() - start);
    } while (seconds_now() < deadline);
    return best;
}

double best_seconds(void (*job)(Host *host, void *argument), void *argument)
{
    return quickest(job, argument, false);
}

double best_cold_seconds(void (*job)(Host *host, void *argument), void *argument)
{
    return quickest(job, argument, true);
}
