/* Least-squares problems in whole numbers, so that multiplying them out does not round. */
#ifndef MIQPTW_TEST_REGRESSIONS_H
#define MIQPTW_TEST_REGRESSIONS_H

#include "support/problems.h"

enum { MOST_REGRESSION_ROWS = 150, MOST_REGRESSION_COLUMNS = 12 };

/* Column 0 is a free intercept. */
typedef struct Regression {
    int n_rows;
    int n_columns;
    double a[MOST_REGRESSION_ROWS][MOST_REGRESSION_COLUMNS];
    double y[MOST_REGRESSION_ROWS];
    double lambda[MOST_REGRESSION_COLUMNS];
    double ridge;
} Regression;

/* Dense or sparse, and with independent columns. */
Regression random_regression(Random *random);

/* By enumeration. */
double regression_optimum(const Regression *regression);

/* Gives some entries in two parts, as a caller may. */
MiqpSolution solve_regression(Host *host, const Regression *regression, MiqpOptions options);

#endif
