/*
 * Minimises 1/2 x'Qx + c'x + sum of lambda_i z_i, where x_i = 0 unless z_i = 1, for a sparse
 * positive definite Q. A variable with lambda_i <= 0 is on.
 */
#ifndef MIQPTW_MIQP_SOLVE_H
#define MIQPTW_MIQP_SOLVE_H

#include <math.h>
#include <stdbool.h>

#include "miqp/matrix.h"

#define MIQP_MAX_VARIABLES 5000000
#define MIQP_MAX_ENTRIES 50000000
#define MIQP_MEMORY_LIMIT ((size_t)2 << 30)
/* Of the states in one bag; each piece has at least one. */
#define MIQP_USUAL_MAX_PIECES 100000
#define MIQP_HIGHEST_MAX_PIECES 10000000

typedef enum MiqpSearch {
    SEARCH_BOTH,
    SEARCH_REGIONS,
    SEARCH_FLOORS,
} MiqpSearch;

typedef struct MiqpOptions {
    /* These three are INFINITY unless the caller gave them. */
    double bound; /* on every |x_i| at an optimum */
    double max_pieces;
    double max_work;
    double gap;        /* a point that is proven this close to the optimum will do */
    bool accepts_best; /* at a limit, in place of an error */
    MiqpSearch search; /* one alone is for tests and benchmarks */
} MiqpOptions;

#define MIQP_NO_OPTIONS                                                                            \
    ((MiqpOptions){.bound = INFINITY, .max_pieces = INFINITY, .max_work = INFINITY})

static inline int miqp_max_pieces(const MiqpOptions *options)
{
    return isinf(options->max_pieces) ? MIQP_USUAL_MAX_PIECES : (int)options->max_pieces;
}

typedef struct MiqpStats {
    int width;
    int max_pieces;
    int max_states;
    double mean_pieces;
    double mean_states;
    double work; /* in the units of max_work */
    bool optimal;
    double lower_bound; /* the objective itself if that is optimal */
    double tolerance;   /* what rounding may hide: how much cheaper than that a point could be */
} MiqpStats;

typedef struct MiqpSolution {
    bool lacks_proof; /* that the options ask for, because of rounding; the caller must say so */
    double objective;
    double *x; /* [n] */
    bool *z;   /* [n] */
    MiqpStats stats;
} MiqpSolution;

/* c and lambda have n finite elements. */
MiqpSolution miqp_minimise(Host *host, const Matrix *q, const double *c, const double *lambda,
                           const MiqpOptions *options);

#endif
