#include "pg/scan/job.h"

#include "catalog/dependency.h"
#include "catalog/pg_type.h"
#include "commands/async.h"
#include "commands/extension.h"
#include "optimizer/cost.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "series/problem.h"
#include "pg/backend.h"
#include "pg/esoc_options.h"
#include "pg/scan/log.h"
#include "pg/scan/read.h"
#include "pg/scan/roles.h"
#include "pg/scan/tables.h"

#define CHANNEL "esoc_scan"

/* Until ALTER EXTENSION has run, another role could put a function of that name in the schema. */
static bool has_aggregate(Oid schema)
{
    Oid type = GetSysCacheOid2(TYPENAMENSP, Anum_pg_type_oid, CStringGetDatum("esoc_state"),
                               ObjectIdGetDatum(schema));

    return OidIsValid(type) &&
           getExtensionOfObject(TypeRelationId, type) == get_extension_oid("miqptw", false);
}

ScanJob job_create(FunctionCallInfo fcinfo, int options_argument)
{
    Oid schema = get_func_namespace(fcinfo->flinfo->fn_oid);
    JsonbParseState *no_options = json_begin_object();
    Jsonb *options = PG_ARGISNULL(options_argument) ? json_end_object(&no_options)
                                                    : PG_GETARG_JSONB_P(options_argument);
    ScanJob scan = {
        .extension = quote_identifier(get_namespace_name(schema)),
        .may_use_loops = enable_nestloop,
        .has_aggregate = has_aggregate(schema),
        .options_json = JsonbPGetDatum(options),
        .options = esoc_options_from_jsonb(options),
        .history = FROM_SPACING,
        .revise = FROM_SPACING,
    };
    Host host = backend_host(CurrentMemoryContext);

    if (scan.options.row_lambda)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("option \"lambda\" must be one number in a scan"));
    /* Options that suit no series are the caller's mistake, and not each series' failure. */
    esoc_check_options(&host, &(Series){.times = &scan.until}, &scan.options);
    return scan;
}

double job_length_argument(FunctionCallInfo fcinfo, int index, const char *name, double if_null)
{
    if (PG_ARGISNULL(index))
        return if_null;

    double length = interval_microseconds(PG_GETARG_INTERVAL_P(index));

    if (length < 0)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("%s must not be negative", name));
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

void job_set_end(ScanJob *scan, TimestampTz until, double settle)
{
    scan->until = time_before(on_the_clock(scan, until), settle);
    scan->present = on_the_clock(scan, GetCurrentTimestamp());
    /* The unfinished bucket waits. */
    if (scan_buckets(scan))
        scan->until = bucket_start(scan_buckets(scan), Min(scan->until, scan->present)) - 1;
    scan->now = Min(scan->until, scan->present);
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

/* The size of a Unix time is looked at once for each definition. */
static int64 ticks_of(const ScanJob *scan, const ScanRun *last)
{
    if (!axis_is_numeric(scan->definition->axis.type))
        return 0;
    return last->notes[RUN_TICKS] > 0 && last->notes[RUN_DEFINITION] == scan->definition->checksum
               ? last->notes[RUN_TICKS]
               : scan_read_ticks(scan);
}

ScanRun job_run(ScanJob *scan, Place place, Axis *axis)
{
    scan_claim_place(scan, place);

    Identity caller = role_enter(scan->writer);

    /* The time goes into sorting and solving, which compiling does not speed up. */
    scan_set_for_now("jit", false);
    /* The scan's own tables often lack statistics, and a loop over all series would be quadratic.
     */
    scan_set_for_now("enable_nestloop", scan->n_keys == 0);
    scan_connect();

    ScanRun last = scan_open_tables(scan, place);
    int64 ticks = axis ? ticks_of(scan, &last) : 0;

    if (axis)
        axis->ticks = Max(ticks, 1);

    ScanRun run = scan_run(scan, &last);

    run.notes[RUN_DEFINITION] = scan->definition ? scan->definition->checksum : 0;
    run.notes[RUN_TICKS] = ticks;
    log_add_run(scan, &run);
    if (run.n_added > 0 || run.n_events > 0 || run.n_alerts > 0)
        notify(scan, &run);
    SPI_finish();
    role_leave(caller);
    return run;
}
