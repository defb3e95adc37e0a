/* The size of a series' noise, and how far from normal it is. */
#ifndef MIQPTW_ESTIMATE_NOISE_H
#define MIQPTW_ESTIMATE_NOISE_H

#include "estimate/parts.h"

/* In deviations. Normal noise hardly gets there, and spikes should not count. */
#define BULK 4.5

/* In the readings' unit, where the variance is 1. */
typedef struct Noise {
    double deviation; /* reads the tail, if that is heavy; above 0 */
    double core;      /* the deviation of the bulk; 0 if the series is flat but for a few spikes */
    double heaviness; /* 0 for normal noise, whatever spikes it has, up to 1 for any other */
    double quantum;   /* the step in which the readings move, if that is coarse; otherwise 0 */
} Noise;

/* Of sizes[count], the sizes of errors in order of time. Its deviation may be 0. */
Noise noise_of_sizes(Host *host, const double *sizes, int count);

/* variance[n] may be NULL. */
Noise noise_of(Host *host, const Parts *parts, const float *variance);

#endif
