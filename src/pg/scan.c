/* esoc_scan(): which rows a run reads and judges. */
#include "pg/backend.h"

#include "access/xact.h"
#include "catalog/pg_type.h"
#include "commands/async.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "core/numbers.h"
#include "pg/esoc_options.h"
#include "pg/scan.h"

#define CHANNEL "esoc_scan"
/* A run that is behind by less than this share of the history just has that much less context. */
#define TOLERATED_LAG (1.0 / 7)

enum Argument {
    SOURCE,
    TIME_COLUMN,
    VALUE_COLUMN,
    PARTITION_BY,
    OPTIONS,
    HISTORY,
    REVISE,
    SETTLE,
    DESTINATION,
    UNTIL,
    ARGUMENTS,
};

static const char *const argument_names[ARGUMENTS] = {
    "source",  "time_column", "value_column", "partition_by", "options",
    "history", "revise",      "settle",       "destination",  "until"};

/* In microseconds. */
typedef struct Lengths {
    double history;
    double revise;
    double settle;
} Lengths;

static double length_argument(FunctionCallInfo fcinfo, enum Argument argument)
{
    double length = interval_microseconds(PG_GETARG_INTERVAL_P(argument));

    if (length < 0)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("%s must not be negative", argument_names[argument]));
    return length;
}

/* Never before the first finite time. */
static Timestamp earlier(Timestamp time, double length)
{
    if (time <= MIN_TIMESTAMP || length >= (double)time - (double)MIN_TIMESTAMP || length > 9e18)
        return MIN_TIMESTAMP;
    return Max(time - (int64)length, MIN_TIMESTAMP);
}

/* A column without a zone is compared with an instant as SQL would: in the session's time zone. */
static Timestamp on_the_clock(const ScanJob *scan, TimestampTz instant)
{
    if (scan->time_type != TIMESTAMPTZOID)
        instant = DatumGetTimestamp(
            DirectFunctionCall1(timestamptz_timestamp, TimestampTzGetDatum(instant)));
    return Min(instant, END_TIMESTAMP - 1);
}

/*
 * The newest rows are always judged from the same stretch, which hangs on the newest row and not on
 * the clock or the last run. So a run without new data finds exactly what the last one did. A run
 * that has to catch up judges the rows before them in a second, longer pass.
 */
static void detect(const ScanJob *scan, Lengths lengths, TimeSpan rows, Timestamp first,
                   Tuplestorestate *found)
{
    Timestamp revisable = earlier(rows.last, lengths.revise);
    TimeSpan recent = {earlier(revisable, lengths.history), rows.last};
    Timestamp split = earlier(revisable, TOLERATED_LAG * lengths.history);

    if (first < split && rows.first < recent.first) {
        scan_detect(scan, rows, (TimeSpan){first, split - 1}, found);
        first = split;
    }
    scan_detect(scan, recent, (TimeSpan){first, rows.last}, found);
}

static Run run_after(const ScanJob *scan, const Run *last, Lengths lengths, Timestamp until)
{
    Run run = {last->number + 1, last->scanned_until, .newest_row = last->newest_row};

    if (until < last->scanned_until)
        return run;

    /* Rows from the newest one on are not yet judged, however late they come. */
    Timestamp first =
        Min(earlier(last->scanned_until, lengths.revise), earlier(last->newest_row, 0));
    TimeSpan rows = scan_rows_within(scan, (TimeSpan){earlier(first, lengths.history), until});
    Tuplestorestate *found = tuplestore_begin_heap(true, false, work_mem);

    if (rows.last >= first)
        detect(scan, lengths, rows, first, found);
    run.judged = (TimeSpan){first, until};
    scan_store(scan, found, &run);
    tuplestore_end(found);

    /* An `until` in the future must not make the runs up to then skip their rows. */
    run.newest_row = Max(rows.last, last->newest_row);
    run.scanned_until =
        Min(until, Max(run.newest_row, on_the_clock(scan, GetCurrentTransactionStartTimestamp())));
    run.scanned_until = Max(run.scanned_until, last->scanned_until);
    return run;
}

static void notify(const ScanJob *scan, const Run *run)
{
    JsonbParseState *state = json_begin_object();

    json_put_string(&state, "destination", scan->destination);
    json_put_number(&state, "run", (double)run->number);
    json_put_number(&state, "n_added", (double)run->n_added);
    Async_Notify(CHANNEL, JsonbToCString(NULL, &json_end_object(&state)->root, 0));
}

static ScanJob scan_from_arguments(FunctionCallInfo fcinfo)
{
    Oid schema = get_func_namespace(fcinfo->flinfo->fn_oid);
    JsonbParseState *no_options = json_begin_object();
    Jsonb *options =
        PG_ARGISNULL(OPTIONS) ? json_end_object(&no_options) : PG_GETARG_JSONB_P(OPTIONS);
    ScanJob scan = {
        .extension = quote_identifier(get_namespace_name(schema)),
        .point_type = GetSysCacheOid2(TYPENAMENSP, Anum_pg_type_oid, CStringGetDatum("esoc_point"),
                                      ObjectIdGetDatum(schema)),
        .options = JsonbPGetDatum(options),
    };

    if (esoc_options_from_jsonb(options).row_lambda)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("option \"lambda\" must be one number in a scan"));
    scan_describe_source(&scan, PG_GETARG_OID(SOURCE), PG_GETARG_NAME(TIME_COLUMN),
                         PG_GETARG_NAME(VALUE_COLUMN),
                         PG_ARGISNULL(PARTITION_BY) ? construct_empty_array(NAMEOID)
                                                    : PG_GETARG_ARRAYTYPE_P(PARTITION_BY));
    return scan;
}

SQL_FUNCTION(esoc_scan)
{
    for (int i = 0; i < ARGUMENTS; i++)
        if (i != PARTITION_BY && i != OPTIONS && i != DESTINATION)
            require_argument(fcinfo, i, argument_names[i]);

    Lengths lengths = {length_argument(fcinfo, HISTORY), length_argument(fcinfo, REVISE),
                       length_argument(fcinfo, SETTLE)};
    ScanJob scan = scan_from_arguments(fcinfo);

    if (SPI_connect() != SPI_OK_CONNECT)
        elog(ERROR, "could not connect to SPI");

    Run last = scan_open_tables(&scan, PG_GETARG_OID(SOURCE), PG_GETARG_NAME(VALUE_COLUMN),
                                PG_ARGISNULL(DESTINATION) ? NULL : PG_GETARG_TEXT_PP(DESTINATION));
    Run run = run_after(&scan, &last, lengths,
                        earlier(on_the_clock(&scan, PG_GETARG_TIMESTAMPTZ(UNTIL)), lengths.settle));

    scan_log_run(&scan, &run);
    if (run.n_added > 0)
        notify(&scan, &run);
    SPI_finish();
    return result_row(fcinfo, (Datum[]){Int64GetDatum(run.n_series), Int64GetDatum(run.n_rows),
                                        Int64GetDatum(run.n_added), Int64GetDatum(run.n_removed)});
}
