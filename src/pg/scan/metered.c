/* SPI tells nothing of a plan's nodes, so this drives the executor itself, as EXPLAIN does. */
#include "pg/scan/metered.h"

#include "access/xact.h"
#include "executor/executor.h"
#include "executor/instrument.h"
#include "executor/tstoreReceiver.h"
#include "nodes/nodeFuncs.h"
#include "tcop/tcopprot.h"
#include "utils/snapmgr.h"

static bool count_rows(PlanState *node, void *total)
{
    const Instrumentation *counts = node->instrument;

    if (counts &&
        (IsA(node, SeqScanState) || IsA(node, IndexScanState) || IsA(node, IndexOnlyScanState) ||
         IsA(node, BitmapHeapScanState) || IsA(node, ForeignScanState) ||
         (IsA(node, CustomScanState) && !((CustomScanState *)node)->custom_ps)))
        *(double *)total +=
            counts->ntuples + counts->tuplecount + counts->nfiltered1 + counts->nfiltered2;
    return planstate_tree_walker(node, count_rows, total);
}

Query *query_analysed(const char *query, const Parameters *parameters)
{
    RawStmt *parsed = linitial(pg_parse_query(query));
#if PG_VERSION_NUM >= 150000
    List *analysed = pg_analyze_and_rewrite_fixedparams(parsed, query, parameters->types,
                                                        parameters->count, NULL);
#else
    List *analysed =
        pg_analyze_and_rewrite(parsed, query, parameters->types, parameters->count, NULL);
#endif

    return linitial(analysed);
}

/* An error's position would otherwise be taken for one in the caller's own statement. */
static void name_query(void *query)
{
    int position = geterrposition();

    if (position > 0) {
        errposition(0);
        internalerrposition(position);
        internalerrquery(query);
    }
}

int64 run_metered(const char *query, const Parameters *parameters, Tuplestorestate *into)
{
    ErrorContextCallback context = {error_context_stack, name_query, (void *)query};
    ParamListInfo values = parameters_as_constants(parameters);
    DestReceiver *receiver = CreateDestReceiver(DestTuplestore);
    double total = 0;

#if PG_VERSION_NUM >= 140000
    SetTuplestoreDestReceiverParams(receiver, into, CurrentMemoryContext, false, NULL, NULL);
#else
    SetTuplestoreDestReceiverParams(receiver, into, CurrentMemoryContext, false);
#endif
    error_context_stack = &context;
    CommandCounterIncrement();
    PushActiveSnapshot(GetTransactionSnapshot());

    QueryDesc *running = CreateQueryDesc(
        pg_plan_query(query_analysed(query, parameters), query, CURSOR_OPT_PARALLEL_OK, values),
        query, GetActiveSnapshot(), InvalidSnapshot, receiver, values, NULL, INSTRUMENT_ROWS);

    ExecutorStart(running, 0);
#if PG_VERSION_NUM >= 180000
    ExecutorRun(running, ForwardScanDirection, 0);
#else
    ExecutorRun(running, ForwardScanDirection, 0, true);
#endif
    ExecutorFinish(running);
    count_rows(running->planstate, &total);
    ExecutorEnd(running);
    FreeQueryDesc(running);
    PopActiveSnapshot();
    error_context_stack = context.previous;
    return (int64)total;
}
