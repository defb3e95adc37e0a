/* Guesses at a period that no calendar gives away, from the autocorrelation of the latest rows. */
#ifndef MIQPTW_ESOC_PERIOD_H
#define MIQPTW_ESOC_PERIOD_H

#include "core/host.h"

/* In rows; 0 for none. */
typedef struct PeriodGuesses {
    int sharp; /* from sudden moves, and exact */
    int broad; /* from slow waves */
} PeriodGuesses;

PeriodGuesses guess_periods(Host *host, const double *y, int n, double resolution);

#endif
