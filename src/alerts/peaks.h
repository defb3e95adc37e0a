/* The sizes of a series' largest past episodes, falls and rises apart. */
#ifndef MIQPTW_ALERTS_PEAKS_H
#define MIQPTW_ALERTS_PEAKS_H

#include <stdint.h>

#define MOST_PEAKS 12

typedef enum PeakDirection { FALL, RISE, DIRECTIONS } PeakDirection;

typedef struct Peak {
    double size;
    int64_t time;
} Peak;

typedef struct Peaks {
    int counts[DIRECTIONS];
    Peak largest[DIRECTIONS][MOST_PEAKS]; /* in no order */
} Peaks;

void peaks_add(Peaks *peaks, PeakDirection direction, Peak peak);

/* Drops those from before that time. */
void peaks_expire(Peaks *peaks, double before);

int peaks_reaching(const Peaks *peaks, PeakDirection direction, double size);

#endif
