/* Guesses at a period that no calendar gives away, from the autocorrelation of the latest rows. */
#ifndef MIQPTW_ESTIMATE_PERIOD_H
#define MIQPTW_ESTIMATE_PERIOD_H

#include <stdbool.h>

#include "core/host.h"

/* In rows; 0 for none. */
typedef struct PeriodGuesses {
    int sharp; /* from sudden moves, and exact */
    int broad; /* from slow waves */
} PeriodGuesses;

/* Unless `spikes_count`, they weigh no more than large ordinary moves. */
PeriodGuesses guess_periods(Host *host, const double *y, int n, bool spikes_count);

#endif
