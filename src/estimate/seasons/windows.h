/* The phases of a season at which its profile keeps missing a sudden move. */
#ifndef MIQPTW_ESTIMATE_WINDOWS_H
#define MIQPTW_ESTIMATE_WINDOWS_H

#include "core/host.h"

#define MAX_WINDOWS 8
/* Fewer periods than this show no habit. */
#define FEWEST_RECURRENCES 3

/* It may go on into the next period. */
typedef struct Window {
    int first; /* bin */
    int n_bins;
} Window;

typedef struct Windows {
    int count;
    Window list[MAX_WINDOWS];
} Windows;

/*
 * edges[count] are the ascending bins, counted through n_periods periods, that a large move leads
 * into. The windows hold the bins between those that cluster.
 */
Windows windows_find(Host *host, const int64_t *edges, int count, int n_bins, double n_periods);

#endif
