#include "pg/backend.h"

#include <sys/mman.h>

#include "access/htup_details.h"
#include "funcapi.h"
#include "miscadmin.h"

PG_MODULE_MAGIC;

/* For one call or one series. The longest series that is allowed fits. */
#define SOLVER_MEMORY_LIMIT ((size_t)4095 << 20)
#define HUGE_PAGE_BYTES ((size_t)2 << 20)

/*
 * Faulting a long series' arrays in page by page takes as long as solving it, so they get whole
 * huge pages. The word before each block says where its chunk begins.
 */
static void *allocate(void *context, size_t bytes)
{
    size_t alignment = bytes >= HUGE_PAGE_BYTES ? HUGE_PAGE_BYTES : MAXIMUM_ALIGNOF;
    size_t rounded = TYPEALIGN(alignment, bytes);
    char *chunk = MemoryContextAllocHuge(context, alignment + rounded);
    char **block = (char **)TYPEALIGN(alignment, chunk + sizeof(chunk));

#ifdef MADV_HUGEPAGE
    if (alignment == HUGE_PAGE_BYTES)
        (void)madvise(block, rounded, MADV_HUGEPAGE);
#endif
    block[-1] = chunk;
    return block;
}

static void release(void *context, void *block)
{
    (void)context;
    pfree(((char **)block)[-1]);
}

static void check_interrupts(void *context)
{
    (void)context;
    CHECK_FOR_INTERRUPTS();
}

static void raise_error(void *context, const Failure *failure)
{
    static const int sqlstates[] = {
        [STATUS_INVALID_INPUT] = ERRCODE_INVALID_PARAMETER_VALUE,
        [STATUS_OUT_OF_RANGE] = ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE,
        [STATUS_LIMIT_EXCEEDED] = ERRCODE_PROGRAM_LIMIT_EXCEEDED,
        [STATUS_OUT_OF_MEMORY] = ERRCODE_OUT_OF_MEMORY,
        [STATUS_CHECK_FAILED] = ERRCODE_INTERNAL_ERROR,
        [STATUS_DAMAGED] = ERRCODE_INVALID_BINARY_REPRESENTATION,
        [STATUS_UNSUPPORTED] = ERRCODE_FEATURE_NOT_SUPPORTED,
    };

    (void)context;
    ereport(ERROR, errcode(sqlstates[failure->status]), errmsg("%s", failure->message),
            errdetail("%s", failure->detail), failure->hint ? errhint("%s", failure->hint) : 0);
}

Host backend_host(MemoryContext context)
{
    return (Host){
        .allocate = allocate,
        .release = release,
        .poll = check_interrupts,
        .fail = raise_error,
        .context = context,
        .memory_limit = SOLVER_MEMORY_LIMIT,
    };
}

void require_argument(FunctionCallInfo fcinfo, int index, const char *name)
{
    if (PG_ARGISNULL(index))
        ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
                errmsg("%s must not be null", name));
}

Datum result_row(FunctionCallInfo fcinfo, Datum *values)
{
    TupleDesc descriptor;

    if (get_call_result_type(fcinfo, NULL, &descriptor) != TYPEFUNC_COMPOSITE)
        elog(ERROR, "function must return a row");
    return HeapTupleGetDatum(heap_form_tuple(BlessTupleDesc(descriptor), values,
                                             palloc0(descriptor->natts * sizeof(bool))));
}

double interval_microseconds(const Interval *interval)
{
    double days = interval->day + interval->month * (DAYS_PER_YEAR / MONTHS_PER_YEAR);

    return (double)interval->time + days * USECS_PER_DAY;
}
