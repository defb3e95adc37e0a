/*
 * A leaf is the sum of the rows with one combination of keys. The leaves and keys stand in an order
 * that does not depend on the rows', so nothing that is computed from them does.
 */
#ifndef MIQPTW_EXPLAIN_LEAVES_H
#define MIQPTW_EXPLAIN_LEAVES_H

#include "explain/table.h"

typedef struct KeyColumn {
    Label name;
    const Labels *values;
    int *codes; /* [Leaves.count] */
} KeyColumn;

typedef struct Leaves {
    Measure measure;
    int count;
    int n_keys;
    KeyColumn keys[EXPLAIN_MAX_KEYS];
    const Numbers **numbers; /* [count] */
    int *n_rows;             /* [count] */
} Leaves;

/* They refer to the table. */
Leaves leaves_of(Host *host, const Table *table);

#endif
