/* What a caller asks of the solver, and what it reports of its search. */
#ifndef MIQPTW_MIQP_OPTIONS_H
#define MIQPTW_MIQP_OPTIONS_H

#include <math.h>
#include <stdbool.h>

/* Of the states in one bag; each piece has at least one. */
#define MIQP_USUAL_MAX_PIECES 100000
#define MIQP_HIGHEST_MAX_PIECES 10000000

typedef enum MiqpSearch {
    SEARCH_ANY,
    SEARCH_REGIONS,
    SEARCH_FLOORS,
    SEARCH_LEAPS,
    SEARCH_PERSPECTIVE,
    SEARCHES,
} MiqpSearch;

typedef struct MiqpOptions {
    /* These three are INFINITY unless the caller gave them. */
    double bound; /* on every |x_i| at an optimum */
    double max_pieces;
    double max_work;
    double gap;        /* a point that is proven this close to the optimum will do */
    bool accepts_best; /* at a limit, in place of an error */
    MiqpSearch search; /* one alone, if the width allows it */
} MiqpOptions;

#define MIQP_NO_OPTIONS                                                                            \
    ((MiqpOptions){.bound = INFINITY, .max_pieces = INFINITY, .max_work = INFINITY})

static inline int miqp_max_pieces(const MiqpOptions *options)
{
    return isinf(options->max_pieces) ? MIQP_USUAL_MAX_PIECES : (int)options->max_pieces;
}

/* Whether bounds and good points are of any use, short of a proof. */
static inline bool miqp_accepts_gap(const MiqpOptions *options)
{
    return options->accepts_best || options->gap > 0;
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

#endif
