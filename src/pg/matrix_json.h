/* The forms of a matrix in JSON: dense rows, entries, columns and, for q, bands. */
#ifndef MIQPTW_PG_MATRIX_JSON_H
#define MIQPTW_PG_MATRIX_JSON_H

#include "pg/json.h"

#include "miqp/squares.h"

/* miqp_solve()'s q. n is the length of c, which it has to match. */
Matrix matrix_from_jsonb(Host *host, Jsonb *document, int n);

/* miqp_least_squares()'s a, with a row for each element of y. Sets the number of its columns. */
Rows rows_from_jsonb(Host *host, Jsonb *document, int n_rows, int *n_columns);

#endif
