/* Building and running the scan's statements. */
#include "pg/scan.h"

#include "catalog/pg_type.h"
#include "executor/tstoreReceiver.h"
#include "utils/builtins.h"

#define N_PARAMETERS 5

Oid scan_clock_type(const ScanJob *scan)
{
    return scan->time_type == TIMESTAMPTZOID ? TIMESTAMPTZOID : TIMESTAMPOID;
}

char *scan_each_key(const ScanJob *scan, const char *pattern)
{
    StringInfoData list;

    initStringInfo(&list);
    for (int key = 0; key < scan->n_keys; key++) {
        for (const char *at = pattern; *at; at++)
            if (*at == '@')
                appendStringInfoString(&list,
                                       quote_identifier(NameStr(scan->columns[key].attname)));
            else if (*at == '#')
                appendStringInfo(&list, "%d", key + 1);
            else
                appendStringInfoChar(&list, *at);
        appendStringInfoString(&list, ", ");
    }
    return list.data;
}

static const char *text_for(const char *name, const Blank *blanks, int n_blanks)
{
    for (int k = 0; k < n_blanks; k++)
        if (strcmp(name, blanks[k].name) == 0)
            return blanks[k].text;
    elog(ERROR, "no text for the blank \"%s\"", name);
}

char *scan_fill_blanks(const char *pattern, const Blank *blanks, int n_blanks)
{
    StringInfoData statement;

    initStringInfo(&statement);
    for (const char *at = pattern; *at; at++)
        if (*at == '{') {
            size_t length = strcspn(++at, "}");

            appendStringInfoString(&statement, text_for(pnstrdup(at, length), blanks, n_blanks));
            at += length;
        } else {
            appendStringInfoChar(&statement, *at);
        }
    return statement.data;
}

/* The parameters count as constants, so partitions are pruned and foreign servers get them. */
void scan_execute(const ScanJob *scan, const char *statement, TimeSpan a, TimeSpan b,
                  Tuplestorestate *into)
{
    Oid clock = scan_clock_type(scan);
    Oid types[N_PARAMETERS] = {clock, clock, clock, clock, JSONBOID};
    Datum values[N_PARAMETERS] = {TimestampGetDatum(a.first), TimestampGetDatum(a.last),
                                  TimestampGetDatum(b.first), TimestampGetDatum(b.last),
                                  scan->options};
    int status;

#if PG_VERSION_NUM >= 140000
    SPIExecuteOptions options = {.params = makeParamList(N_PARAMETERS)};

    for (int i = 0; i < N_PARAMETERS; i++)
        options.params->params[i] = (ParamExternData){values[i], false, PARAM_FLAG_CONST, types[i]};
    if (into) {
        options.dest = CreateDestReceiver(DestTuplestore);
        SetTuplestoreDestReceiverParams(options.dest, into, CurrentMemoryContext, true, NULL, NULL);
    }
    status = SPI_execute_extended(statement, &options);
#else
    status = SPI_execute_with_args(statement, N_PARAMETERS, types, values, NULL, false, 0);
    for (uint64 row = 0; into && status > 0 && row < SPI_processed; row++)
        tuplestore_puttuple(into, SPI_tuptable->vals[row]);
#endif
    if (status < 0)
        elog(ERROR, "could not run a statement of the scan: %s", SPI_result_code_string(status));
}

int64 scan_result(int column, int64 if_null)
{
    bool is_null = SPI_processed == 0;
    Datum value =
        is_null ? 0 : SPI_getbinval(SPI_tuptable->vals[0], SPI_tuptable->tupdesc, column, &is_null);

    return is_null ? if_null : DatumGetInt64(value);
}
