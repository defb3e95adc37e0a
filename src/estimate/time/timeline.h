/* When the rows of a series were taken, in steps of its usual spacing. */
#ifndef MIQPTW_ESTIMATE_TIMELINE_H
#define MIQPTW_ESTIMATE_TIMELINE_H

#include <stdbool.h>

#include "core/host.h"
#include "estimate/time/calendar.h"

/* A step within this share of the usual one is still one step. */
#define STEP_JITTER 0.6

typedef struct Timeline {
    int n;
    const int64_t *times; /* [n] ascending; NULL if there are none, or they are all the same */
    double step;          /* the usual time from one row to the next */
    double median_step;   /* one that really occurs */
} Timeline;

Timeline timeline_create(Host *host, const int64_t *times, int n);

/* Unsigned, as the whole range of times does not fit a signed difference. */
static inline double time_between(int64_t earlier, int64_t later)
{
    return (double)((uint64_t)later - (uint64_t)earlier);
}

/* In usual steps; a <= b. */
static inline double timeline_distance(const Timeline *timeline, int a, int b)
{
    return timeline->times ? time_between(timeline->times[a], timeline->times[b]) / timeline->step
                           : b - a;
}

/* Whether a reading was skipped before row t. There must be times. */
static inline bool timeline_is_gap(const Timeline *timeline, int t)
{
    return time_between(timeline->times[t - 1], timeline->times[t]) >
           (1 + STEP_JITTER) * timeline->step;
}

#endif
