#include "pg/record.h"

#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/typcache.h"

RecordType *record_type(Oid type, const Oid *column_types, int n_columns)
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

    RecordType *result = palloc(sizeof(RecordType));
    bool *nulls = memset(palloc(n_columns), true, n_columns);

    result->descriptor = descriptor;
    result->blank = heap_form_tuple(descriptor, palloc0(n_columns * sizeof(Datum)), nulls)->t_data;
    return result;
}

const RecordType *result_type(FunctionCallInfo fcinfo, RecordType *(*look_up)(Oid type))
{
    FmgrInfo *function = fcinfo->flinfo;

    if (!function->fn_extra) {
        MemoryContext caller = MemoryContextSwitchTo(function->fn_mcxt);

        function->fn_extra = look_up(get_func_rettype(function->fn_oid));
        MemoryContextSwitchTo(caller);
    }
    return function->fn_extra;
}

static Size widest_record(const RecordType *type)
{
    return type->blank->t_hoff + type->descriptor->natts * sizeof(int64);
}

/* Returns the record's length. It always has a null bitmap, which saves a pass to find out. */
static Size write_record(char *place, const RecordType *type, RecordFill fill, const void *source,
                         int index)
{
    HeapTupleHeader header = memset(place, 0, widest_record(type));
    RecordWriter writer = {.end = place + type->blank->t_hoff};

    memcpy(header, type->blank, SizeofHeapTupleHeader);
    writer = fill(source, index, writer);
    Assert(writer.column == type->descriptor->natts);
    Assert(writer.column <= BITS_PER_BYTE * (int)sizeof(writer.present));
    for (int k = 0; k < BITMAPLEN(writer.column); k++)
        header->t_bits[k] = (bits8)(writer.present >> BITS_PER_BYTE * k);
    HeapTupleHeaderSetDatumLength(header, writer.end - place);
    return writer.end - place;
}

Datum record_datum(const RecordType *type, RecordFill fill, const void *source, int index)
{
    char *record = palloc(widest_record(type));

    write_record(record, type, fill, source, index);
    return PointerGetDatum(record);
}

ArrayType *record_array(const RecordType *type, RecordFill fill, const void *source, int count)
{
    Size widest = widest_record(type);
    Size used = ARR_OVERHEAD_NONULLS(1);
    int most = (int)((MaxAllocSize - used) / widest);

    if (count == 0)
        return construct_empty_array(type->descriptor->tdtypeid);
    if (count > most)
        ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
                errmsg("series has too many rows for one array"),
                errdetail("It has %d rows, and an array holds %d.", count, most),
                errhint("Use esoc_flags(), or the window function esoc()."));

    ArrayType *array = palloc(used + count * widest);

    memset(array, 0, used);
    for (int i = 0; i < count; i++) {
        CHECK_FOR_INTERRUPTS();
        used += DOUBLEALIGN(write_record((char *)array + used, type, fill, source, i));
    }
    SET_VARSIZE(array, used);
    array->ndim = 1;
    array->elemtype = type->descriptor->tdtypeid;
    ARR_DIMS(array)[0] = count;
    ARR_LBOUND(array)[0] = 1;
    return array;
}
