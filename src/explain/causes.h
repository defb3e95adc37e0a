/* Which of the chosen slices a person is told, and with what figures. */
#ifndef MIQPTW_EXPLAIN_CAUSES_H
#define MIQPTW_EXPLAIN_CAUSES_H

#include "explain/selection.h"

typedef struct Cause {
    int n_keys;
    Label keys[EXPLAIN_MAX_KEYS];
    Label values[EXPLAIN_MAX_KEYS];
    int n_rows;
    double actual;
    double expected;
    double change;
    double share; /* of the total change; NaN if there is none */
    double score; /* the change in units of its noise */
} Cause;

typedef struct Causes {
    bool is_unknown; /* no ratio was expected at all */
    int count;
    Cause *of; /* [count], the largest change first */
} Causes;

/* fit[] and noise[] are the selection's, for each leaf. */
Causes causes_of(Host *host, const Leaves *leaves, const Changes *changes,
                 const Selection *selection, const double *fit, const double *noise);

#endif
