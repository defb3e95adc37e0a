/*
 * Rows between two of a scan's statements. They spill to disk, so memory does not grow with them.
 */
#ifndef MIQPTW_PG_SCAN_BATCH_H
#define MIQPTW_PG_SCAN_BATCH_H

#include "pg/scan/sql.h"

#include "executor/tuptable.h"

/* Stands for the scan's clock type. */
#define CLOCK_OID InvalidOid

typedef struct Column {
    const char *name;
    Oid type;
} Column;

/* Its columns are the keys, named k1, k2, ..., and then its own. */
typedef struct Batch {
    const char *name;
    int n_keys;
    TupleDesc columns;
    Tuplestorestate *rows;
    TupleTableSlot *slot;
} Batch;

/* The columns of one row; those of a batch start at its keys. */
typedef struct Fields {
    const Datum *values;
    const bool *nulls;
} Fields;

Batch *batch_create(const ScanJob *scan, const char *name, const Column *columns, int n_columns);
void batch_free(Batch *batch);

#define BATCH_CREATE(scan, name, columns) batch_create(scan, name, columns, lengthof(columns))

/* `nulls` may be NULL. */
void batch_add(Batch *batch, Fields keys, const Datum *values, const bool *nulls);

static inline int64 batch_count(const Batch *batch)
{
    return tuplestore_tuple_count(batch->rows);
}

/* Lets later statements read it by its name. */
void batch_publish(Batch *batch);

/* Starts from the first row if `first`. The fields last until the next call. */
bool batch_next(Batch *batch, bool first, Fields *row);

/*
 * Runs a query and calls `take` for each of its rows. What that allocates is freed after each, and
 * it may add to batches that the query does not read.
 */
void for_each_row(const char *query, const Parameters *parameters,
                  void (*take)(void *context, Fields row), void *context);

static inline Fields fields_after(Fields fields, int count)
{
    return (Fields){fields.values + count, fields.nulls + count};
}

#endif
