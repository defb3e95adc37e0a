/* A sparse symmetric matrix, which is also the graph of its off-diagonal entries. */
#ifndef MIQPTW_MIQP_GRAPH_MATRIX_H
#define MIQPTW_MIQP_GRAPH_MATRIX_H

#include "core/host.h"

#define MIQP_MAX_ENTRIES 50000000

/* Indexes count from 0 here, and from 1 in messages. */
typedef struct Entry {
    int32_t row;
    int32_t column;
    double value;
} Entry;

typedef struct Matrix {
    int n;
    double *diagonal; /* [n], all positive */
    int *start;       /* [n + 1] where each row begins in the next two arrays */
    int *neighbour;   /* [start[n]] ascending within a row */
    double *value;    /* [start[n]], none of them 0 */
} Matrix;

/*
 * Repeats add up, an entry given in one triangle is mirrored, and one given in both must agree up
 * to rounding. Indexes must be below n.
 */
Matrix matrix_from_entries(Host *host, int n, const Entry *entries, int count);

void matrix_free(Host *host, Matrix *matrix);

static inline int matrix_degree(const Matrix *matrix, int i)
{
    return matrix->start[i + 1] - matrix->start[i];
}

#endif
