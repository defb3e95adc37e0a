/* Seeded ESOC problems, in the terms of both the product and the reference solvers. */
#ifndef MIQPTW_TEST_ESOC_PROBLEMS_H
#define MIQPTW_TEST_ESOC_PROBLEMS_H

#include "esoc/model.h"
#include "reference/reference.h"
#include "support/random.h"

enum { LONGEST = 400 };

typedef struct Problem {
    EsocModel model;
    RefEsoc reference;
    double y[LONGEST];
    double lambda[LONGEST];
    double weight[LONGEST];
    double stiffness[LONGEST];
    float variance[LONGEST];
    float looseness[LONGEST];
    uint8_t kinds[LONGEST];
} Problem;

typedef struct Solution {
    double level[LONGEST];
    double expected[LONGEST];
    double reach[LONGEST];
    double cleaned[LONGEST];
    double objective;
} Solution;

/* `missing` is the share of NaNs. */
void draw_readings(Random *random, int n, double missing, double *y);
void draw_problem(Random *random, int n, bool extreme, Problem *problem);

#endif
