/* esoc_solve(): a series given as an array. */
#include "pg/points.h"

#include "funcapi.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "pg/arrays.h"

typedef struct Solved {
    Points points;
    const RecordType *type;
} Solved;

static Input *read_array(FunctionCallInfo fcinfo)
{
    ArrayType *array = PG_ARGISNULL(0) ? NULL : PG_GETARG_ARRAYTYPE_P(0);
    int n = array ? vector_length(array, "y") : 0;
    Input *input = input_create(CurrentMemoryContext, false, n, fcinfo->args[1]);
    NullableDatum value;

    if (n > 0)
        for (ArrayIterator elements = array_create_iterator(array, 0, NULL);
             array_iterate(elements, &value.value, &value.isnull);) {
            CHECK_FOR_INTERRUPTS();
            input_append(input, InvalidOid, NULL_DATUM, value);
        }
    return input;
}

SQL_FUNCTION(esoc_solve)
{
    FuncCallContext *calls;

    if (SRF_IS_FIRSTCALL()) {
        calls = SRF_FIRSTCALL_INIT();

        MemoryContext caller = MemoryContextSwitchTo(calls->multi_call_memory_ctx);
        Input *input = read_array(fcinfo);
        Solved *solved = palloc(sizeof(Solved));

        solved->points = points_fit(&input->host, input);
        solved->type = point_type(get_func_rettype(fcinfo->flinfo->fn_oid));
        calls->user_fctx = solved;
        calls->max_calls = input->n;
        MemoryContextSwitchTo(caller);
    }
    calls = SRF_PERCALL_SETUP();
    if (calls->call_cntr == calls->max_calls)
        SRF_RETURN_DONE(calls);

    const Solved *solved = calls->user_fctx;
    Datum point = points_datum(&solved->points, solved->type, (int)calls->call_cntr);

    SRF_RETURN_NEXT(calls, point);
}
