#ifndef MIQPTW_BENCH_TIMING_H
#define MIQPTW_BENCH_TIMING_H

#include "support/test_host.h"

/* The quickest of as many runs of `job` as fit into 0.3 seconds, and at least of one. */
double best_seconds(void (*job)(Host *host, void *argument), void *argument);

/* The same, with each run on memory that is fresh from the system, as in a new backend. */
double best_cold_seconds(void (*job)(Host *host, void *argument), void *argument);

#endif
