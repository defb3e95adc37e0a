/*
 * Composite values, and arrays of them, of the types that the extension returns.
 *
 * Those with one value a row are written in place, since heap_form_tuple() would cost more than
 * solving the row does.
 */
#ifndef MIQPTW_PG_RECORD_H
#define MIQPTW_PG_RECORD_H

#include "postgres.h"

#include <math.h>

#include "access/htup_details.h"
#include "fmgr.h"
#include "utils/array.h"

/* Writes the columns of one record in order, into zeroed memory. It fits two registers. */
typedef struct RecordWriter {
    char *end;
    uint32 present; /* a bit for each column that is not null */
    int column;
} RecordWriter;

/* Supplies the record at `index`. Its columns are passed by value, and aligned to their size. */
typedef RecordWriter (*RecordFill)(const void *source, int index, RecordWriter writer);

static inline void record_put(RecordWriter *writer, const void *value, size_t size, bool is_null)
{
    if (!is_null) {
        writer->end =
            size == 1 ? writer->end : (char *)TYPEALIGN(Min(size, ALIGNOF_DOUBLE), writer->end);
        memcpy(writer->end, value, size);
        writer->end += size;
        writer->present |= 1U << writer->column;
    }
    writer->column++;
}

static inline void record_put_int64(RecordWriter *writer, int64 number, bool is_null)
{
    record_put(writer, &number, sizeof(number), is_null);
}

static inline void record_put_bool(RecordWriter *writer, bool flag, bool is_null)
{
    record_put(writer, &flag, sizeof(flag), is_null);
}

/* NaN becomes NULL. */
static inline void record_put_number(RecordWriter *writer, double number)
{
    record_put(writer, &number, sizeof(number), isnan(number));
}

typedef struct RecordType {
    TupleDesc descriptor;
    /* All NULL. Records copy its header, whose contents differ even between minor releases. */
    HeapTupleHeader blank;
} RecordType;

/*
 * Describes `type`, or its elements if it is an array, in the current memory context. It is an
 * error if the columns are not of column_types[n_columns].
 */
RecordType *record_type(Oid type, const Oid *column_types, int n_columns);

/* Looks a function's result type up once a query, not once a group. It takes over fn_extra. */
const RecordType *result_type(FunctionCallInfo fcinfo, RecordType *(*look_up)(Oid type));

Datum record_datum(const RecordType *type, RecordFill fill, const void *source, int index);
ArrayType *record_array(const RecordType *type, RecordFill fill, const void *source, int count);

#endif
