#include "pg/scan/batch.h"

#include "miscadmin.h"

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
