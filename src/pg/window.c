/* The window functions: esoc() solves each partition on its first row, and ses() streams. */
#include "pg/points.h"

#include "miscadmin.h"
#include "nodes/primnodes.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "windowapi.h"

typedef struct WindowCall {
    const Signature *signature;
    const RecordType *type;
} WindowCall;

typedef struct Partition {
    Input *input;
    Points points;
    int *positions; /* [n] each row's position in the series, or NULL if they are the same */
} Partition;

static WindowObject window_of(FunctionCallInfo fcinfo)
{
    if (!WindowObjectIsValid(PG_WINDOW_OBJECT()))
        elog(ERROR, "window function called outside a window");
    return PG_WINDOW_OBJECT();
}

static const WindowCall *window_call(FmgrInfo *function)
{
    if (!function->fn_extra) {
        MemoryContext caller = MemoryContextSwitchTo(function->fn_mcxt);
        WindowCall *call = palloc(sizeof(WindowCall));

        call->signature = signature_of(function, 0, castNode(WindowFunc, function->fn_expr)->args);
        call->type = point_type(get_func_rettype(function->fn_oid));
        function->fn_extra = call;
        MemoryContextSwitchTo(caller);
    }
    return function->fn_extra;
}

static NullableDatum current_argument(WindowObject window, int index)
{
    NullableDatum argument;

    argument.value = WinGetFuncArgCurrent(window, index, &argument.isnull);
    return argument;
}

static NullableDatum argument_at(WindowObject window, int index, int row)
{
    NullableDatum argument = NULL_DATUM;

    if (index >= 0)
        argument.value = WinGetFuncArgInPartition(window, index, row, WINDOW_SEEK_HEAD, false,
                                                  &argument.isnull, NULL);
    return argument;
}

static Input *read_partition(WindowObject window, const Signature *signature, MemoryContext context)
{
    int64 n = WinGetPartitionRowCount(window);
    Input *input = input_create(context, signature->time_argument >= 0, n,
                                current_argument(window, signature->options_argument));
    /* The caller's context is not reset until this call returns, and would keep every argument. */
    MemoryContext scratch = AllocSetContextCreate(context, "esoc arguments", ALLOCSET_SMALL_SIZES);
    MemoryContext caller = MemoryContextSwitchTo(scratch);

    /* In pairs, since the executor fetches a row twice running by going past it and back. */
    for (int row = 0; row < n; row += 2) {
        int count = Min(n - row, 2);
        NullableDatum times[2];

        CHECK_FOR_INTERRUPTS();
        for (int k = 0; k < count; k++)
            times[k] = argument_at(window, signature->time_argument, row + k);
        for (int k = 0; k < count; k++)
            input_append(input, signature->time_type, times[k],
                         argument_at(window, signature->value_argument, row + k));
        MemoryContextReset(scratch);
    }
    MemoryContextSwitchTo(caller);
    MemoryContextDelete(scratch);
    return input;
}

static void solve_partition(Partition *partition, WindowObject window, const Signature *signature)
{
    Input *input = read_partition(window, signature, GetMemoryChunkContext(partition));

    partition->points = points_fit(&input->host, input);

    const int *order = partition->points.sorted.order;

    if (order) {
        partition->positions = HOST_NEW(&input->host, int, input->n);
        for (int position = 0; position < input->n; position++) {
            partition->positions[order[position]] = position;
            host_step(&input->host, position);
        }
    }
    partition->input = input;
}

SQL_FUNCTION(esoc)
{
    WindowObject window = window_of(fcinfo);
    const WindowCall *call = window_call(fcinfo->flinfo);
    Partition *partition = WinGetPartitionLocalMemory(window, sizeof(Partition));
    int row = (int)WinGetCurrentPosition(window);

    if (!partition->input)
        solve_partition(partition, window, call->signature);
    else if (call->signature->options_can_vary)
        input_check_options(partition->input,
                            current_argument(window, call->signature->options_argument));
    return points_datum(&partition->points, call->type,
                        partition->positions ? partition->positions[row] : row);
}

typedef struct SesState {
    bool started;
    double level;
} SesState;

SQL_FUNCTION(ses)
{
    WindowObject window = window_of(fcinfo);
    SesState *state = WinGetPartitionLocalMemory(window, sizeof(SesState));
    NullableDatum value = current_argument(window, 0);
    NullableDatum factor = current_argument(window, 1);
    double beta = factor.isnull ? NAN : DatumGetFloat8(factor.value);
    double y = value.isnull ? NAN : DatumGetFloat8(value.value);

    if (!(beta > 0 && beta <= 1))
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("beta must be a number above 0 and at most 1"),
                errdetail("The value given is %s.", factor.isnull ? "NULL" : psprintf("%g", beta)));
    /* Lets the executor drop the rows behind us. */
    WinSetMarkPosition(window, WinGetCurrentPosition(window));
    if (isfinite(y)) {
        state->level = state->started ? beta * y + (1 - beta) * state->level : y;
        state->started = true;
    }
    if (!state->started)
        PG_RETURN_NULL();
    PG_RETURN_FLOAT8(state->level);
}
