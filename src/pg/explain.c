/* The aggregates esoc_explain and esoc_explain_ratio. */
#include "pg/backend.h"

#include "catalog/pg_type.h"
#include "funcapi.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "explain/explain.h"
#include "pg/option.h"
#include "pg/record.h"

#define ARGUMENT_KEYS 1
#define FIRST_NUMBER 2

/* A value's label is one of these and then its text. */
#define TAG_STRING 's'
#define TAG_JSON 'j'

typedef struct Collection {
    Host host;
    Table table;
    int n_numbers;
    bool has_options;
    Jsonb *options;
    double max_depth;
    StringInfoData label; /* scratch */
} Collection;

static Collection *collection_create(FunctionCallInfo fcinfo, MemoryContext context,
                                     Measure measure)
{
    static const OptionSpec specs[] = {{"max_depth",
                                        option_read_number,
                                        offsetof(Collection, max_depth),
                                        {1, EXPLAIN_MAX_KEYS, .whole = true}}};
    Oid *types;
    int count;

    get_func_signature(fcinfo->flinfo->fn_oid, &types, &count);

    MemoryContext caller = MemoryContextSwitchTo(context);
    Collection *collection = palloc0(sizeof(Collection));

    collection->host = backend_host(context);
    collection->table.measure = measure;
    collection->has_options = types[count - 1] == JSONBOID;
    collection->n_numbers = count - FIRST_NUMBER - collection->has_options;
    collection->max_depth = EXPLAIN_USUAL_DEPTH;
    if (collection->has_options && !PG_ARGISNULL(count - 1))
        collection->options = PG_GETARG_JSONB_P_COPY(count - 1);
    initStringInfo(&collection->label);
    MemoryContextSwitchTo(caller);
    options_read(collection->options, specs, lengthof(specs), collection);
    return collection;
}

/* 1 and 1.0 get one label, as they are equal in jsonb, but not within an array or object. */
static Label label_of(StringInfo label, JsonbValue *value)
{
    resetStringInfo(label);
    appendStringInfoCharMacro(label, value->type == jbvString ? TAG_STRING : TAG_JSON);
    switch (value->type) {
    case jbvString:
        appendBinaryStringInfo(label, value->val.string.val, value->val.string.len);
        break;
    case jbvNumeric:
        appendStringInfoString(label, numeric_normalize(value->val.numeric));
        break;
    case jbvBool:
        appendStringInfoString(label, value->val.boolean ? "true" : "false");
        break;
    case jbvBinary:
        JsonbToCString(label, value->val.binary.data, value->val.binary.len);
        break;
    default:
        appendStringInfoString(label, "null");
    }
    return (Label){label->data, label->len};
}

static JsonbValue value_of(Label label)
{
    char *text = pnstrdup(label.bytes + 1, label.size - 1);

    if (label.bytes[0] == TAG_STRING)
        return (JsonbValue){.type = jbvString, .val.string = {(int)label.size - 1, text}};
    return json_root(DatumGetJsonbP(DirectFunctionCall1(jsonb_in, CStringGetDatum(text))));
}

static void set_keys(Collection *collection, Jsonb *document)
{
    JsonbValue keys = json_root(document);
    JsonbValue key;
    JsonbValue value;

    if (keys.type == jbvNull)
        return;
    if (!json_is_object(&keys))
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("keys must be a JSON object"),
                errdetail("A row has %s.", json_describe(&keys)),
                errhint("Give them as jsonb_build_object('region', region, 'host', host)."));
    for (JsonbIterator *each = json_iterate(&keys);
         json_next(&each, &key) && json_next(&each, &value);)
        table_set_key(&collection->host, &collection->table,
                      (Label){key.val.string.val, key.val.string.len},
                      label_of(&collection->label, &value));
}

static Datum collect(FunctionCallInfo fcinfo, Measure measure)
{
    MemoryContext group_context;
    Numbers numbers = {0};
    bool present[MOST_NUMBERS] = {0};

    if (!AggCheckCallContext(fcinfo, &group_context))
        elog(ERROR, "transition function called outside an aggregate");

    Collection *collection = PG_ARGISNULL(0) ? collection_create(fcinfo, group_context, measure)
                                             : (Collection *)PG_GETARG_POINTER(0);

    if (collection->has_options)
        options_require_same(collection->options, fcinfo->args[PG_NARGS() - 1], "group");
    for (int k = 0; k < collection->n_numbers; k++) {
        present[k] = !PG_ARGISNULL(FIRST_NUMBER + k);
        numbers.of[k] = present[k] ? PG_GETARG_FLOAT8(FIRST_NUMBER + k) : 0;
    }
    table_add_row(&collection->host, &collection->table, numbers, present);
    if (!PG_ARGISNULL(ARGUMENT_KEYS))
        set_keys(collection, PG_GETARG_JSONB_P(ARGUMENT_KEYS));
    PG_RETURN_POINTER(collection);
}

SQL_FUNCTION(esoc_explain_collect)
{
    return collect(fcinfo, MEASURE_AMOUNT);
}

SQL_FUNCTION(esoc_explain_collect_ratio)
{
    return collect(fcinfo, MEASURE_RATIO);
}

static Jsonb *slice_of(const Cause *cause)
{
    JsonbParseState *state = json_begin_object();

    for (int k = 0; k < cause->n_keys; k++) {
        JsonbValue value = value_of(cause->values[k]);

        json_put_key(&state, pnstrdup(cause->keys[k].bytes, cause->keys[k].size));
        pushJsonbValue(&state, WJB_VALUE, &value);
    }
    return json_end_object(&state);
}

static Datum cause_datum(const RecordType *type, const Cause *cause)
{
    Datum values[] = {
        JsonbPGetDatum(slice_of(cause)), Int64GetDatum(cause->n_rows),
        Float8GetDatum(cause->actual),   Float8GetDatum(cause->expected),
        Float8GetDatum(cause->change),   Float8GetDatum(cause->share),
        Float8GetDatum(cause->score),
    };
    bool nulls[lengthof(values)] = {[5] = isnan(cause->share)};

    return HeapTupleGetDatum(heap_form_tuple(type->descriptor, values, nulls));
}

static RecordType *cause_type(Oid type)
{
    static const Oid columns[] = {JSONBOID,  INT8OID,   FLOAT8OID, FLOAT8OID,
                                  FLOAT8OID, FLOAT8OID, FLOAT8OID};

    return record_type(type, columns, lengthof(columns));
}

SQL_FUNCTION(esoc_explain_final)
{
    if (!AggCheckCallContext(fcinfo, NULL))
        elog(ERROR, "final function called outside an aggregate");

    const Collection *collection = (const Collection *)PG_GETARG_POINTER(0);
    Host host = backend_host(CurrentMemoryContext);
    Causes causes = explain_change(&host, &collection->table, (int)collection->max_depth);

    if (causes.is_unknown)
        PG_RETURN_NULL();

    const RecordType *type = result_type(fcinfo, cause_type);
    Datum *elements = palloc(causes.count * sizeof(Datum));

    for (int k = 0; k < causes.count; k++)
        elements[k] = cause_datum(type, &causes.of[k]);
    PG_RETURN_ARRAYTYPE_P(construct_array(elements, causes.count, type->descriptor->tdtypeid, -1,
                                          false, TYPALIGN_DOUBLE));
}
