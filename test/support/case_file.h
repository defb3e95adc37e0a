/* A stored problem: gzipped JSON with q, c, lambda, and the optimum or bounds on it. */
#ifndef MIQPTW_TEST_CASE_FILE_H
#define MIQPTW_TEST_CASE_FILE_H

#include "reference/reference.h"

typedef struct StoredCase {
    RefMiqp problem;    /* release it with ref_miqp_free */
    double lower_bound; /* NAN if the case has none */
    double upper_bound;
} StoredCase;

/* Ends the program if the file is not such a case. */
StoredCase read_case_file(const char *path);

#endif
