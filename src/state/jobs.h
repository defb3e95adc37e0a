/* Following the learnt jobs through later rows. */
#ifndef MIQPTW_STATE_JOBS_H
#define MIQPTW_STATE_JOBS_H

#include "state/tables.h"

/* What the settled rows leave of one table's jobs, in the model's units. */
typedef struct JobPosition {
    double steps; /* by which they have moved the baseline for good */
    bool is_in_pass;
    PassSoFar seen;
} JobPosition;

typedef struct JobPositions {
    JobPosition list[MAX_SEASONS];
} JobPositions;

/* After the first n_settled rows of the problem that the tables were learnt from. */
JobPositions jobs_learnt_until(Host *host, const Tables *tables, const SeriesProblem *problem,
                               int n_settled);

/* The rows that a state goes on with. */
typedef struct LaterRows {
    const Series *series;
    int n_settled;
    const double *recent; /* [n_recent] the problem's y, in the rows before */
    int n_recent;
} LaterRows;

/* Moves the jobs from the problem's y to its baseline, and returns the settled rows' positions. */
JobPositions jobs_resume(Host *host, const Tables *tables, const JobPositions *before,
                         const LaterRows *rows, SeriesProblem *problem);

void code_job_positions(Codec *codec, JobPositions *positions);

#endif
