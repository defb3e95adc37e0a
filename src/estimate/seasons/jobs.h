/* The jobs of a whole series. Each pass is judged by those of other periods. */
#ifndef MIQPTW_ESTIMATE_JOBS_H
#define MIQPTW_ESTIMATE_JOBS_H

#include "estimate/moves.h"
#include "estimate/seasons/job.h"

/* What later rows need to go on with one season's jobs. */
typedef struct JobsAhead {
    Schedule schedule;
    Pass *passes; /* [n_passes] in order of time */
    int n_passes;
} JobsAhead;

/* The rows into which the rest moves by far more than its noise. */
typedef struct Edges {
    Moves moves;
    double least; /* such move */
    int *rows;    /* [count] ascending; the caller's to free */
    int count;
} Edges;

/* The moves have no variance. */
Edges edges_of(Host *host, const Moves *moves);

/* Whether the latest periods have any. seasons[n] may be NULL. */
bool jobs_exist(Host *host, Season season, const Edges *edges, const double *seasons);

/*
 * Moves the jobs of a season from seasons[n] and rest[n] to (*baseline)[n], which is allocated if
 * it is NULL and there are any. The passes are the caller's to free.
 */
JobsAhead jobs_follow(Host *host, const Cycle *cycle, const Edges *edges, double *seasons,
                      double *rest, double **baseline);

#endif
