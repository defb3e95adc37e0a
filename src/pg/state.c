/* The type esoc_state, and esoc_continue(). Its text is that of its bytes in hexadecimal. */
#include "pg/state.h"

#include "catalog/pg_type.h"
#include "funcapi.h"
#include "libpq/pqformat.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "pg/events.h"
#include "pg/points.h"
#include "pg/time_options.h"

enum { POINTS, REVISED, EVENTS, STATE, PROGRESS_COLUMNS };

bytea *bytea_of(Bytes bytes)
{
    bytea *result = palloc(VARHDRSZ + bytes.size);

    SET_VARSIZE(result, VARHDRSZ + bytes.size);
    if (bytes.size > 0)
        memcpy(VARDATA(result), bytes.data, bytes.size);
    return result;
}

Bytes bytes_of(Datum datum)
{
    const bytea *whole = DatumGetByteaPP(datum);

    return (Bytes){(const uint8_t *)VARDATA_ANY(whole), VARSIZE_ANY_EXHDR(whole)};
}

/* What reading allocates would otherwise pile up in a COPY. */
static Datum checked(Bytes bytes)
{
    MemoryContext scratch =
        AllocSetContextCreate(CurrentMemoryContext, "esoc_state", ALLOCSET_DEFAULT_SIZES);
    Host host = backend_host(scratch);

    stream_read(&host, bytes);
    MemoryContextDelete(scratch);
    return PointerGetDatum(bytea_of(bytes));
}

SQL_FUNCTION(esoc_state_in)
{
    const char *text = PG_GETARG_CSTRING(0);
    size_t length = strlen(text);

    if (length % 2 || strspn(text, "0123456789abcdefABCDEF") != length)
        ereport(ERROR, errcode(ERRCODE_INVALID_TEXT_REPRESENTATION),
                errmsg("invalid input syntax for type esoc_state"),
                errdetail("A state is an even number of hexadecimal digits."));

    char *data = palloc(length / 2);

    return checked((Bytes){(uint8_t *)data, hex_decode(text, length, data)});
}

SQL_FUNCTION(esoc_state_out)
{
    Bytes bytes = bytes_of(PG_GETARG_DATUM(0));
    char *text = palloc(2 * bytes.size + 1);

    text[hex_encode((const char *)bytes.data, bytes.size, text)] = '\0';
    PG_RETURN_CSTRING(text);
}

SQL_FUNCTION(esoc_state_recv)
{
    StringInfo message = (StringInfo)PG_GETARG_POINTER(0);
    int size = message->len - message->cursor;

    return checked((Bytes){(const uint8_t *)pq_getmsgbytes(message, size), size});
}

SQL_FUNCTION(esoc_state_send)
{
    PG_RETURN_BYTEA_P(bytea_of(bytes_of(PG_GETARG_DATUM(0))));
}

SQL_FUNCTION(esoc_state_from_bytes)
{
    return checked(bytes_of(PG_GETARG_DATUM(0)));
}

/* What a query looks up once. */
typedef struct Call {
    Oid time_type; /* of an element; InvalidOid for none */
    bool takes_arrays;
    TupleDesc result;
    RecordType *point;
    RecordType *event;
} Call;

static const Call *call_of(FunctionCallInfo fcinfo)
{
    FmgrInfo *function = fcinfo->flinfo;

    if (function->fn_extra)
        return function->fn_extra;

    MemoryContext caller = MemoryContextSwitchTo(function->fn_mcxt);
    Call *call = palloc(sizeof(Call));
    Oid *types;
    int count;

    get_func_signature(function->fn_oid, &types, &count);
    call->takes_arrays = types[count - 1] != FLOAT8OID;
    call->time_type = count == 2 ? InvalidOid : types[1];
    if (get_call_result_type(fcinfo, NULL, &call->result) != TYPEFUNC_COMPOSITE ||
        call->result->natts != PROGRESS_COLUMNS ||
        TupleDescAttr(call->result, STATE)->atttypid != types[0])
        ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
                errmsg("type esoc_progress does not have the columns that miqptw gave it"));
    call->point = point_type(TupleDescAttr(call->result, POINTS)->atttypid);
    call->event = event_type(TupleDescAttr(call->result, EVENTS)->atttypid);
    MemoryContextSwitchTo(caller);
    return function->fn_extra = call;
}

/* A null array has no rows, as array_agg() gives one for none. */
static Input *given_rows(FunctionCallInfo fcinfo, const Call *call)
{
    bool has_times = OidIsValid(call->time_type);
    Input *input = input_create(CurrentMemoryContext, has_times, 1, NULL_DATUM);
    NullableDatum time = has_times ? fcinfo->args[1] : NULL_DATUM;
    NullableDatum value = fcinfo->args[1 + has_times];

    if (!call->takes_arrays)
        input_append(input, call->time_type, time, value);
    else
        input_append_arrays(input,
                            !has_times    ? NULL
                            : time.isnull ? construct_empty_array(TIMESTAMPTZOID)
                                          : DatumGetArrayTypeP(time.value),
                            value.isnull ? construct_empty_array(FLOAT8OID)
                                         : DatumGetArrayTypeP(value.value));
    return input;
}

typedef struct Outcome {
    SortedInput rows;
    Progress progress;
} Outcome;

static RecordWriter fill_new(const void *source, int index, RecordWriter writer)
{
    const Outcome *outcome = source;
    const EsocFit *fit = &outcome->progress.judged.fit;
    int t = outcome->progress.new_rows[index];

    return points_write(writer, t == NOT_JUDGED ? 0 : fit->problem.before.n_rows + t + 1,
                        input_row(&outcome->rows, index),
                        esoc_point(fit, t == NOT_JUDGED ? fit->n_fitted : t));
}

static RecordWriter fill_revised(const void *source, int index, RecordWriter writer)
{
    const Progress *progress = source;
    const EsocFit *fit = &progress->judged.fit;
    const Series *rows = &fit->series;
    int t = progress->revised[index];

    return points_write(writer, fit->problem.before.n_rows + t + 1,
                        (GivenRow){rows->times ? rows->times[t] : 0, rows->values[t], !rows->times,
                                   isnan(rows->values[t])},
                        esoc_point(fit, t));
}

SQL_FUNCTION(esoc_continue)
{
    if (PG_ARGISNULL(0))
        PG_RETURN_NULL();

    const Call *call = call_of(fcinfo);
    Host host = backend_host(CurrentMemoryContext);
    Stream stream = stream_read(&host, bytes_of(PG_GETARG_DATUM(0)));
    Zone *zone = &stream.learnt.options.zone;

    if (zone->name && !(*zone = zone_named(zone->name)).rules)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("the state's time zone \"%s\" is not known to this server", zone->name));

    Outcome outcome = {.rows = input_sort(&host, given_rows(fcinfo, call))};

    outcome.progress = stream_continue(&host, &stream, &outcome.rows.series);

    Datum values[PROGRESS_COLUMNS] = {
        PointerGetDatum(record_array(call->point, fill_new, &outcome, outcome.rows.series.n)),
        PointerGetDatum(
            record_array(call->point, fill_revised, &outcome.progress, outcome.progress.n_revised)),
        PointerGetDatum(
            events_array(&outcome.progress.judged.incidents, stream.learnt.has_times, call->event)),
        PointerGetDatum(bytea_of(outcome.progress.state)),
    };

    return HeapTupleGetDatum(heap_form_tuple(call->result, values, (bool[PROGRESS_COLUMNS]){0}));
}
