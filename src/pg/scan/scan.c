/* esoc_scan(): its arguments, its result and its notification. */
#include "pg/backend.h"

#include "access/xact.h"
#include "catalog/dependency.h"
#include "catalog/pg_type.h"
#include "commands/async.h"
#include "commands/extension.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "optimizer/cost.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "series/problem.h"
#include "pg/esoc_options.h"
#include "pg/scan/roles.h"
#include "pg/scan/sql.h"

#define CHANNEL "esoc_scan"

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

static double length_argument(FunctionCallInfo fcinfo, enum Argument argument)
{
    if (PG_ARGISNULL(argument))
        return FROM_SPACING;

    double length = interval_microseconds(PG_GETARG_INTERVAL_P(argument));

    if (length < 0)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("%s must not be negative", argument_names[argument]));
    return length;
}

/* A column without a zone is compared with an instant as SQL would: in the session's time zone. */
static Timestamp on_the_clock(const ScanJob *scan, TimestampTz instant)
{
    if (scan->time_type != TIMESTAMPTZOID)
        instant = DatumGetTimestamp(
            DirectFunctionCall1(timestamptz_timestamp, TimestampTzGetDatum(instant)));
    return Min(instant, END_TIMESTAMP - 1);
}

static void notify(const ScanJob *scan, const ScanRun *run)
{
    JsonbParseState *state = json_begin_object();

    json_put_string(&state, "destination", scan->destination);
    json_put_number(&state, "run", (double)run->number);
    json_put_number(&state, "n_added", (double)run->n_added);
    json_put_number(&state, "n_events", (double)run->n_events);
    json_put_number(&state, "n_alerts", (double)run->n_alerts);
    Async_Notify(CHANNEL, JsonbToCString(NULL, &json_end_object(&state)->root, 0));
}

/* Until ALTER EXTENSION has run, another role could put a function of that name in the schema. */
static bool has_aggregate(Oid schema)
{
    Oid type = GetSysCacheOid2(TYPENAMENSP, Anum_pg_type_oid, CStringGetDatum("esoc_state"),
                               ObjectIdGetDatum(schema));

    return OidIsValid(type) &&
           getExtensionOfObject(TypeRelationId, type) == get_extension_oid("miqptw", false);
}

static ScanJob scan_from_arguments(FunctionCallInfo fcinfo)
{
    Oid schema = get_func_namespace(fcinfo->flinfo->fn_oid);
    JsonbParseState *no_options = json_begin_object();
    Jsonb *options =
        PG_ARGISNULL(OPTIONS) ? json_end_object(&no_options) : PG_GETARG_JSONB_P(OPTIONS);
    ScanJob scan = {
        .extension = quote_identifier(get_namespace_name(schema)),
        .may_use_loops = enable_nestloop,
        .has_aggregate = has_aggregate(schema),
        .options_json = JsonbPGetDatum(options),
        .options = esoc_options_from_jsonb(options),
        .history = length_argument(fcinfo, HISTORY),
        .revise = length_argument(fcinfo, REVISE),
    };

    if (scan.options.row_lambda)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("option \"lambda\" must be one number in a scan"));
    scan_describe_source(&scan, PG_GETARG_OID(SOURCE), PG_GETARG_NAME(TIME_COLUMN),
                         PG_GETARG_NAME(VALUE_COLUMN),
                         PG_ARGISNULL(PARTITION_BY) ? construct_empty_array(NAMEOID)
                                                    : PG_GETARG_ARRAYTYPE_P(PARTITION_BY));
    scan.until = time_before(on_the_clock(&scan, PG_GETARG_TIMESTAMPTZ(UNTIL)),
                             length_argument(fcinfo, SETTLE));
    scan.present = on_the_clock(&scan, GetCurrentTimestamp());
    scan.now = Min(scan.until, scan.present);

    /* Options that suit no series are the caller's mistake, and not each series' failure. */
    Host host = backend_host(CurrentMemoryContext);

    esoc_check_options(&host, &(Series){.times = &scan.until}, &scan.options);
    return scan;
}

SQL_FUNCTION(esoc_scan)
{
    static const enum Argument required[] = {SOURCE, TIME_COLUMN, VALUE_COLUMN, SETTLE, UNTIL};

    for (size_t k = 0; k < lengthof(required); k++)
        require_argument(fcinfo, required[k], argument_names[required[k]]);

    ScanJob scan = scan_from_arguments(fcinfo);
    Place place =
        scan_claim_place(&scan, PG_GETARG_NAME(VALUE_COLUMN),
                         PG_ARGISNULL(DESTINATION) ? NULL : PG_GETARG_TEXT_PP(DESTINATION));
    Identity caller = role_enter(scan.writer);

    /* The time goes into sorting and solving, which compiling does not speed up. */
    scan_set_for_now("jit", false);
    /*
     * The scan's own tables often lack statistics, and a loop over all series would be quadratic.
     */
    scan_set_for_now("enable_nestloop", scan.n_keys == 0);
    if (SPI_connect() != SPI_OK_CONNECT)
        elog(ERROR, "could not connect to SPI");

    ScanRun last = scan_open_tables(&scan, place);
    ScanRun run = scan_run(&scan, &last);

    scan_log_run(&scan, &run);
    if (run.n_added > 0 || run.n_events > 0 || run.n_alerts > 0)
        notify(&scan, &run);
    SPI_finish();
    role_leave(caller);
    return result_row(fcinfo, (Datum[]){Int64GetDatum(run.n_series), Int64GetDatum(run.n_rows),
                                        Int64GetDatum(run.n_added), Int64GetDatum(run.n_removed)});
}
