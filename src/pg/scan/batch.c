#include "pg/scan/batch.h"

#include "access/htup_details.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#define ROWS_AT_ONCE 16

Batch *batch_create(const ScanJob *scan, const char *name, const Column *columns, int n_columns)
{
    Batch *batch = palloc(sizeof(Batch));
    TupleDesc descriptor = CreateTemplateTupleDesc(scan->n_keys + n_columns);

    for (int key = 0; key < scan->n_keys; key++) {
        const FormData_pg_attribute *column = &scan->columns[key];

        TupleDescInitEntry(descriptor, (AttrNumber)(key + 1), psprintf("k%d", key + 1),
                           column->atttypid, column->atttypmod, 0);
        TupleDescInitEntryCollation(descriptor, (AttrNumber)(key + 1), column->attcollation);
    }
    for (int k = 0; k < n_columns; k++)
        TupleDescInitEntry(descriptor, (AttrNumber)(scan->n_keys + k + 1), columns[k].name,
                           columns[k].type == CLOCK_OID ? scan_clock_type(scan) : columns[k].type,
                           -1, 0);
    *batch = (Batch){name, scan->n_keys, descriptor, tuplestore_begin_heap(false, false, work_mem),
                     MakeSingleTupleTableSlot(descriptor, &TTSOpsMinimalTuple)};
    return batch;
}

void batch_free(Batch *batch)
{
    SPI_unregister_relation(batch->name);
    ExecDropSingleTupleTableSlot(batch->slot);
    tuplestore_end(batch->rows);
}

void batch_add(Batch *batch, Fields keys, const Datum *values, const bool *nulls)
{
    Datum all_values[MaxTupleAttributeNumber];
    bool all_nulls[MaxTupleAttributeNumber];

    for (int k = 0, own = -batch->n_keys; k < batch->columns->natts; k++, own++) {
        all_values[k] = own < 0 ? keys.values[k] : values[own];
        all_nulls[k] = own < 0 ? keys.nulls[k] : nulls && nulls[own];
    }
    tuplestore_putvalues(batch->rows, batch->columns, all_values, all_nulls);
}

void batch_publish(Batch *batch)
{
    EphemeralNamedRelation relation = palloc0(sizeof(EphemeralNamedRelationData));

    relation->md =
        (EphemeralNamedRelationMetadataData){pstrdup(batch->name), InvalidOid, batch->columns,
                                             ENR_NAMED_TUPLESTORE, (double)batch_count(batch)};
    relation->reldata = batch->rows;
    if (SPI_register_relation(relation) != SPI_OK_REL_REGISTER)
        elog(ERROR, "could not register the scan's rows");
}

bool batch_next(Batch *batch, bool first, Fields *row)
{
    CHECK_FOR_INTERRUPTS();
    if (first) {
        tuplestore_select_read_pointer(batch->rows, 0);
        tuplestore_rescan(batch->rows);
    }
    ExecClearTuple(batch->slot);
    if (!tuplestore_gettupleslot(batch->rows, true, false, batch->slot))
        return false;
    slot_getallattrs(batch->slot);
    *row = (Fields){batch->slot->tts_values, batch->slot->tts_isnull};
    return true;
}

void for_each_row(const char *query, const Parameters *parameters,
                  void (*take)(void *context, Fields row), void *context)
{
    Parameters given = parameters ? *parameters : (Parameters){0};
    Portal portal = SPI_cursor_open_with_args(NULL, query, given.count, given.types, given.values,
                                              NULL, false, CURSOR_OPT_NO_SCROLL);
    MemoryContext scratch =
        AllocSetContextCreate(CurrentMemoryContext, "esoc_scan series", ALLOCSET_DEFAULT_SIZES);
    Datum *values = palloc(portal->tupDesc->natts * sizeof(Datum));
    bool *nulls = palloc(portal->tupDesc->natts * sizeof(bool));

    for (SPI_cursor_fetch(portal, true, ROWS_AT_ONCE); SPI_processed > 0;
         SPI_cursor_fetch(portal, true, ROWS_AT_ONCE)) {
        for (uint64 k = 0; k < SPI_processed; k++) {
            MemoryContext caller = MemoryContextSwitchTo(scratch);

            heap_deform_tuple(SPI_tuptable->vals[k], SPI_tuptable->tupdesc, values, nulls);
            take(context, (Fields){values, nulls});
            MemoryContextSwitchTo(caller);
            MemoryContextReset(scratch);
        }
        SPI_freetuptable(SPI_tuptable);
    }
    SPI_cursor_close(portal);
    MemoryContextDelete(scratch);
}
