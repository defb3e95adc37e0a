/* The nights, weekends and other times of the day or week at which a series never has a row. */
#ifndef MIQPTW_ESTIMATE_CLOSURES_H
#define MIQPTW_ESTIMATE_CLOSURES_H

#include "estimate/time/timeline.h"

#define MAX_CLOSURES 64

/* Between the last row before and the first row after, in each period of local time. */
typedef struct Closure {
    int64_t period;
    int64_t start; /* from 0 to the period */
    int64_t length;
} Closure;

typedef struct Closures {
    int count;
    Closure list[MAX_CLOSURES];
} Closures;

/* From the latest weeks. The timeline must have times. */
Closures closures_find(Host *host, const Timeline *timeline, const Zone *zone);

/* The first local time from `local` on that lies in no closure. */
int64_t closures_next_open(const Closures *closures, int64_t local);

#endif
