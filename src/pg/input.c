#include "pg/input.h"

#include "catalog/pg_type.h"
#include "nodes/primnodes.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "pg/arrays.h"
#include "pg/esoc_options.h"
#include "pg/option.h"

enum Oddity {
    NULL_VALUE = 1,
    NULL_TIME = 2,
    TIME_BEFORE_ALL = 4,
};

static bool is_fixed(Node *expression)
{
    if (IsA(expression, TargetEntry))
        expression = (Node *)((TargetEntry *)expression)->expr;
    return IsA(expression, Const) || IsA(expression, Param);
}

Signature *signature_of(FmgrInfo *function, int first, List *arguments)
{
    Signature *signature = MemoryContextAlloc(function->fn_mcxt, sizeof(Signature));
    Oid *types;
    int count;

    get_func_signature(function->fn_oid, &types, &count);

    bool has_time = types[first] != FLOAT8OID;
    bool has_options = types[count - 1] == JSONBOID;
    int options = count - 1 - first;

    *signature = (Signature){
        .time_type = has_time ? types[first] : InvalidOid,
        .time_argument = has_time ? first : -1,
        .value_argument = first + has_time,
        .options_argument = has_options ? count - 1 : -1,
        .options_can_vary = has_options && !(options < list_length(arguments) &&
                                             is_fixed(list_nth(arguments, options))),
    };
    return signature;
}

static void resize(Input *input, int capacity)
{
    input->capacity = capacity;
    input->values = host_resize(&input->host, input->values, capacity, sizeof(double));
    input->oddities = host_resize(&input->host, input->oddities, capacity, sizeof(uint8));
    if (input->has_times)
        input->times = host_resize(&input->host, input->times, capacity, sizeof(int64_t));
}

Input *input_create(MemoryContext context, bool has_times, int64 capacity, NullableDatum options)
{
    MemoryContext caller = MemoryContextSwitchTo(context);
    Input *input = palloc0(sizeof(Input));

    input->host = backend_host(context);
    input->has_times = has_times;
    input->options_json = options.isnull ? NULL : DatumGetJsonbPCopy(options.value);
    input->options = esoc_options_from_jsonb(input->options_json);
    series_check_length(&input->host, capacity);
    resize(input, (int)capacity);
    MemoryContextSwitchTo(caller);
    return input;
}

/* A timestamp or date counts as UTC, since the usual cast would make results depend on TimeZone. */
static TimestampTz instant_of(Oid type, Datum time)
{
    return DatumGetTimestampTz(type == DATEOID ? DirectFunctionCall1(date_timestamp, time) : time);
}

void input_append(Input *input, Oid time_type, NullableDatum time, NullableDatum value)
{
    uint8 oddities = value.isnull ? NULL_VALUE : 0;

    if (input->n == input->capacity) {
        series_check_length(&input->host, input->n + 1);
        resize(input, Min(2 * input->capacity, ESOC_MAX_ROWS));
    }
    if (input->has_times) {
        TimestampTz instant = time.isnull ? DT_NOEND : instant_of(time_type, time.value);

        oddities |= time.isnull ? NULL_TIME : TIMESTAMP_IS_NOBEGIN(instant) ? TIME_BEFORE_ALL : 0;
        input->times[input->n] = TIMESTAMP_NOT_FINITE(instant) ? NO_TIME : instant;
    }
    input->values[input->n] = value.isnull ? NAN : DatumGetFloat8(value.value);
    input->oddities[input->n++] = oddities;
}

void input_append_arrays(Input *input, ArrayType *times, ArrayType *values)
{
    int count = vector_length(values, "value");

    if (times && vector_length(times, "ts") != count)
        ereport(ERROR, errcode(ERRCODE_ARRAY_SUBSCRIPT_ERROR),
                errmsg("ts and value must have the same length"),
                errdetail("They have %d and %d elements.", vector_length(times, "ts"), count));

    ArrayIterator each_time = times ? array_create_iterator(times, 0, NULL) : NULL;
    ArrayIterator each_value = array_create_iterator(values, 0, NULL);
    NullableDatum time = NULL_DATUM;
    NullableDatum value;

    while (array_iterate(each_value, &value.value, &value.isnull)) {
        CHECK_FOR_INTERRUPTS();
        if (times)
            array_iterate(each_time, &time.value, &time.isnull);
        input_append(input, times ? ARR_ELEMTYPE(times) : InvalidOid, time, value);
    }
}

void input_check_options(const Input *input, NullableDatum options)
{
    options_require_same(input->options_json, options, "series");
}

SortedInput input_sort(Host *host, const Input *input)
{
    SortedInput sorted = {.input = input};

    sorted.order =
        series_sort(host, &(Series){input->n, input->values, input->times}, &sorted.series);
    sorted.series = series_without(host, &sorted.series, &input->options.skips);
    return sorted;
}

GivenRow input_row(const SortedInput *sorted, int position)
{
    const Series *series = &sorted->series;
    int row = sorted->order ? sorted->order[position] : position;
    uint8 oddities = sorted->input->oddities[row];

    StaticAssertStmt(NO_TIME == DT_NOEND, "a row without a time must read as infinity");
    return (GivenRow){
        .time = !series->times || oddities & TIME_BEFORE_ALL ? DT_NOBEGIN : series->times[position],
        .value = sorted->input->values[row],
        .time_is_null = !series->times || oddities & NULL_TIME,
        .value_is_null = oddities & NULL_VALUE,
    };
}
