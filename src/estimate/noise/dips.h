/* In a series that stays clear of zero, a fall towards it counts by its ratio to the expected. */
#ifndef MIQPTW_ESTIMATE_DIPS_H
#define MIQPTW_ESTIMATE_DIPS_H

#include "estimate/parts.h"

/* A fall to the fifth power of `ordinary` is an outlier, even if the noise reaches down to zero. */
typedef struct DipScale {
    double ordinary; /* the share of the expected reading to which the rows dip; 0 if near zero */
    double quantum;  /* a reading of 0 stands for half of this */
} DipScale;

/* Quiet rows are those where a season takes most of the level. They may come near zero alone. */
typedef struct DipModel {
    DipScale busy;
    DipScale quiet;
    double unit; /* of the threshold */
} DipModel;

/* That of the busy rows. */
double ordinary_dip(Host *host, const Parts *parts);

DipModel dip_model_of(Host *host, const Parts *parts, double unit);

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

typedef struct DipCandidate {
    int row;
    double y;
    double level;
    double season;
    double variance;
} DipCandidate;

/* Adds the row if its ratio to the expected reading scores higher than its distance from it. */
void dips_consider(Host *host, Dips *dips, const DipModel *model, const DipCandidate *candidate);

/* Of all the readings. variance[n] is read only if the series has an ordinary dip. */
Dips dips_of(Host *host, const Parts *parts, const DipModel *model, const float *variance);

#endif
