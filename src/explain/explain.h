/* Names the few slices of a table that explain its change. docs/explaining.md has the method. */
#ifndef MIQPTW_EXPLAIN_EXPLAIN_H
#define MIQPTW_EXPLAIN_EXPLAIN_H

#include "explain/causes.h"

#define EXPLAIN_USUAL_DEPTH 4

/* `depth` is the most keys in a slice. The causes refer to the table's labels. */
Causes explain_change(Host *host, const Table *table, int depth);

#endif
