/* In a series that stays clear of zero, a fall towards it counts by its ratio to the expected. */
#ifndef MIQPTW_ESTIMATE_DIPS_H
#define MIQPTW_ESTIMATE_DIPS_H

#include "estimate/parts.h"

typedef struct DipModel {
    double ordinary; /* see ordinary_dip() */
    double unit;     /* of the threshold */
} DipModel;

/* A reading so near zero that setting it aside costs only this share of the usual. */
typedef struct Dip {
    int row;
    double share;
} Dip;

typedef struct Dips {
    Dip *list;
    int count;
    int capacity;
} Dips;

/*
 * The share of the expected reading to which the series ordinarily dips, or 0 if it comes near
 * zero. A fall to its fifth power is an outlier, even if the noise is wide enough to reach zero.
 */
double ordinary_dip(Host *host, const Parts *parts);

typedef struct DipCandidate {
    int row;
    double y;
    double quantum;
    double level;
    double season;
    double variance;
} DipCandidate;

/* Adds the row if its ratio to the expected reading scores higher than its distance from it. */
void dips_consider(Host *host, Dips *dips, const DipModel *model, const DipCandidate *candidate);

/* Of all the readings. variance[n] is read only if the series has an ordinary dip. */
Dips dips_of(Host *host, const Parts *parts, const DipModel *model, const float *variance);

#endif
