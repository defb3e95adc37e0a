/* A sum of squares, |Ax - y|^2 + ridge |x|^2, and the Q and c that it multiplies out to. */
#ifndef MIQPTW_MIQP_SQUARES_H
#define MIQPTW_MIQP_SQUARES_H

#include "miqp/graph/matrix.h"

/* The rows of a sparse matrix. */
typedef struct Rows {
    int count;
    int *start;    /* [count + 1] where each begins in the next two arrays */
    int *column;   /* [start[count]] */
    double *value; /* [start[count]] */
} Rows;

typedef struct Squares {
    int n;
    Rows a;
    const double *y; /* [a.count] */
    double ridge;
} Squares;

/* Repeats add up. Its memory goes with the host's. */
Rows rows_from_entries(Host *host, int n_rows, int n_columns, const Entry *entries, int count);

/* Fills gradient[n] and returns the sum at x[n], both from residuals in twice double precision. */
long double squares_evaluate(Host *host, const Squares *squares, const double *x, double *gradient);

/* 2 (A'A + ridge I) */
Matrix squares_hessian(Host *host, const Squares *squares);

/* `column` counts from 0. */
_Noreturn void refuse_dependent_column(Host *host, const Squares *squares, int column);

#endif
