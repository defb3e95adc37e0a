/* Composite values, and arrays of them, of the types that the extension returns. */
#ifndef MIQPTW_PG_RECORD_H
#define MIQPTW_PG_RECORD_H

#include "postgres.h"

#include "access/tupdesc.h"
#include "fmgr.h"
#include "utils/array.h"

#define MAX_RECORD_COLUMNS 10

typedef struct Record {
    Datum values[MAX_RECORD_COLUMNS];
    bool nulls[MAX_RECORD_COLUMNS];
} Record;

static inline void record_set(Record *record, int column, Datum value, bool is_null)
{
    record->values[column] = value;
    record->nulls[column] = is_null;
}

/* NaN becomes NULL. */
static inline void record_set_number(Record *record, int column, double number)
{
    record_set(record, column, Float8GetDatum(number), number != number);
}

/*
 * The descriptor of `type`, or of its elements if it is an array, in the current memory context.
 * It is an error if the columns are not of column_types[n_columns].
 */
TupleDesc record_descriptor(Oid type, const Oid *column_types, int n_columns);

Datum record_datum(TupleDesc descriptor, Record *record);

/* An array whose elements `fill` supplies one by one. Every column must have a fixed length. */
ArrayType *record_array(TupleDesc descriptor, int count,
                        void (*fill)(const void *source, int index, Record *record),
                        const void *source);

#endif
