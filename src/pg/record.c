#include "pg/record.h"

#include "access/htup_details.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/typcache.h"

TupleDesc record_descriptor(Oid type, const Oid *column_types, int n_columns)
{
    Oid element = get_element_type(type);
    TupleDesc descriptor = lookup_rowtype_tupdesc_copy(OidIsValid(element) ? element : type, -1);
    bool intact = descriptor->natts == n_columns;

    for (int i = 0; intact && i < n_columns; i++)
        intact = TupleDescAttr(descriptor, i)->atttypid == column_types[i];
    if (!intact)
        ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
                errmsg("type %s does not have the columns that miqptw gave it",
                       format_type_be(descriptor->tdtypeid)),
                errhint("Undo any ALTER TYPE, or run ALTER EXTENSION miqptw UPDATE."));
    return descriptor;
}

Datum record_datum(TupleDesc descriptor, Record *record)
{
    return HeapTupleGetDatum(heap_form_tuple(descriptor, record->values, record->nulls));
}

ArrayType *record_array(TupleDesc descriptor, int count,
                        void (*fill)(const void *source, int index, Record *record),
                        const void *source)
{
    /* No column is wider than eight bytes, padding included. */
    Size widest = MAXALIGN(SizeofHeapTupleHeader + BITMAPLEN(descriptor->natts)) +
                  descriptor->natts * sizeof(int64);
    Size used = ARR_OVERHEAD_NONULLS(1);
    int most = (int)((MaxAllocSize - used) / widest);

    if (count > most)
        ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
                errmsg("series has too many rows for one array"),
                errdetail("It has %d rows, and an array holds %d.", count, most),
                errhint("Use the window function esoc()."));

    ArrayType *array = palloc(used + count * widest);

    memset(array, 0, used);
    for (int i = 0; i < count; i++) {
        Record record;

        CHECK_FOR_INTERRUPTS();
        fill(source, i, &record);

        HeapTuple tuple = heap_form_tuple(descriptor, record.values, record.nulls);

        memset((char *)array + used, 0, widest);
        memcpy((char *)array + used, tuple->t_data, tuple->t_len);
        used += DOUBLEALIGN(tuple->t_len);
        heap_freetuple(tuple);
    }
    SET_VARSIZE(array, used);
    array->ndim = 1;
    array->elemtype = descriptor->tdtypeid;
    ARR_DIMS(array)[0] = count;
    ARR_LBOUND(array)[0] = 1;
    return array;
}
