/*
 * Each leaf's change d, on a scale where one fault moves large and small leaves alike.
 *
 *   an amount   d = (actual - expected) / size,  size = (|actual| + |expected|) / 2
 *   a ratio     d = 2 (sqrt(ratio) - sqrt(expected ratio)) / level,  size = denominator
 *
 * So a leaf that vanishes has d = -2 and one that appears +2, and the noise of a ratio of counts
 * does not depend on the ratio. The level is the root of the sum of both overall ratios.
 */
#ifndef MIQPTW_EXPLAIN_CHANGES_H
#define MIQPTW_EXPLAIN_CHANGES_H

#include "explain/leaves.h"

typedef struct Change {
    double actual; /* for a ratio, these two are numerators at the actual denominator */
    double expected;
    double size;           /* at most 1; 0 for a leaf that says nothing */
    double unit;           /* how much of actual - expected a d of 1 stands for */
    double given_variance; /* of d, or NaN */
} Change;

typedef struct Changes {
    int count;
    Change *of;      /* [count] */
    double *d;       /* [count] */
    double gross;    /* the sum of |actual - expected| */
    bool is_unknown; /* no ratio was expected at all; nothing else is set */
} Changes;

Changes changes_of(Host *host, const Leaves *leaves);

#endif
