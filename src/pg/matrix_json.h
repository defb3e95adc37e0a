/* The four forms of miqp_solve()'s q: dense, entries, columns and bands. */
#ifndef MIQPTW_PG_MATRIX_JSON_H
#define MIQPTW_PG_MATRIX_JSON_H

#include "pg/json.h"

#include "miqp/graph/matrix.h"

/* n is the length of c, which q has to match. */
Matrix matrix_from_jsonb(Host *host, Jsonb *document, int n);

#endif
