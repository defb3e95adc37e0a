/* esoc_watch() and esoc_unwatch(): their arguments and results. */
#include "pg/backend.h"

#include "catalog/namespace.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"

#include "pg/arrays.h"
#include "pg/scan/job.h"
#include "pg/scan/schema.h"
#include "pg/watch/define.h"
#include "pg/watch/schedule.h"

/* A watch is found again by the names of its tables, so they must hold its own whole. */
#define LONGEST_NAME (NAMEDATALEN - sizeof("_alerts"))

enum Argument {
    WATCH_NAME,
    SOURCE,
    TIME_COLUMN,
    METRICS,
    PARTITION_BY,
    COUNTERS,
    BUCKET,
    FILTER,
    OPTIONS,
    EVERY,
    SETTLE,
    UNTIL,
    ARGUMENTS,
};

static const char *const argument_names[ARGUMENTS] = {
    "name",   "source", "time_column", "metrics", "partition_by", "counters",
    "bucket", "filter", "options",     "every",   "settle",       "until"};

static List *texts_in(FunctionCallInfo fcinfo, enum Argument argument)
{
    List *texts = NIL;
    NullableDatum element;

    if (PG_ARGISNULL(argument) ||
        vector_length(PG_GETARG_ARRAYTYPE_P(argument), argument_names[argument]) == 0)
        return NIL;
    for (ArrayIterator elements = array_create_iterator(PG_GETARG_ARRAYTYPE_P(argument), 0, NULL);
         array_iterate(elements, &element.value, &element.isnull);) {
        if (element.isnull)
            ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
                    errmsg("%s must not hold nulls", argument_names[argument]));
        texts = lappend(texts, TextDatumGetCString(element.value));
    }
    return texts;
}

static WatchArguments arguments_of(FunctionCallInfo fcinfo)
{
    return (WatchArguments){
        .source = PG_GETARG_OID(SOURCE),
        .time_column = NameStr(*PG_GETARG_NAME(TIME_COLUMN)),
        .has_metrics = !PG_ARGISNULL(METRICS),
        .metrics = texts_in(fcinfo, METRICS),
        .keys = texts_in(fcinfo, PARTITION_BY),
        .counters = texts_in(fcinfo, COUNTERS),
        .bucket = PG_ARGISNULL(BUCKET) ? NULL : PG_GETARG_INTERVAL_P(BUCKET),
        .filter = PG_ARGISNULL(FILTER) ? NULL : text_to_cstring(PG_GETARG_TEXT_PP(FILTER)),
    };
}

static void set_for_now(const char *setting, const char *value)
{
    set_config_option(setting, value, PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE, true, 0, false);
}

/* The setting reads a bare number as hours east, and a zone's name as hours west. */
static const char *zone_setting(const char *name)
{
    return !name ? "UTC" : strchr("+-0123456789", *name) ? psprintf("UTC%s", name) : name;
}

/* The caller's schemas by name, as "$user" would change with the role that a run acts as. */
static const char *resolved_search_path(void)
{
    List *schemas = fetch_search_path(true);
    StringInfoData path;

    initStringInfo(&path);
    for (int k = 0; k < list_length(schemas); k++)
        appendStringInfo(&path, "%s%s", k ? ", " : "",
                         quote_identifier(get_namespace_name_or_temp(list_nth_oid(schemas, k))));
    return path.data;
}

static const char *literal_of(FunctionCallInfo fcinfo, enum Argument argument, Oid type)
{
    Oid output;
    bool is_varlena;

    getTypeOutputInfo(type, &output, &is_varlena);
    return quote_literal_cstr(OidOutputFunctionCall(output, PG_GETARG_DATUM(argument)));
}

/* Each argument has its type, so that no other function of this name can be a closer match. */
static const char *command_for(FunctionCallInfo fcinfo, const ScanJob *scan, Place place)
{
    static const enum Argument repeated[] = {TIME_COLUMN, METRICS, PARTITION_BY, COUNTERS,
                                             BUCKET,      FILTER,  OPTIONS,      SETTLE};
    Oid *types;
    int count;
    StringInfoData command;

    get_func_signature(fcinfo->flinfo->fn_oid, &types, &count);
    initStringInfo(&command);
    appendStringInfo(
        &command,
        "SET search_path = %s; SELECT %s.esoc_watch(%s::pg_catalog.text, %s::pg_catalog.regclass",
        resolved_search_path(), scan->extension,
        quote_literal_cstr(
            quote_qualified_identifier(get_namespace_name_or_temp(place.schema), place.name)),
        quote_literal_cstr(scan->source));
    for (size_t k = 0; k < lengthof(repeated); k++)
        if (!PG_ARGISNULL(repeated[k]))
            appendStringInfo(&command, ", %s => %s::%s", argument_names[repeated[k]],
                             literal_of(fcinfo, repeated[k], types[repeated[k]]),
                             format_type_be_qualified(types[repeated[k]]));
    appendStringInfoChar(&command, ')');
    return command.data;
}

static void skip_unseen_hour(ScanJob *scan)
{
    Skips *skips = &scan->options.skips;
    Skip *list = palloc((skips->count + 1) * sizeof(Skip));

    axis_unseen_hour(&scan->definition->axis, scan->now, &list->first, &list->end);
    if (list->first == list->end || skips->count == MOST_SKIPS)
        return;
    for (int k = 0; k < skips->count; k++)
        list[k + 1] = skips->list[k];
    *skips = skips_from(list, skips->count + 1);
}

SQL_FUNCTION(esoc_watch)
{
    static const enum Argument required[] = {WATCH_NAME, SOURCE, TIME_COLUMN, UNTIL};

    for (size_t k = 0; k < lengthof(required); k++)
        require_argument(fcinfo, required[k], argument_names[required[k]]);

    ScanJob scan = job_create(fcinfo, OPTIONS);
    WatchArguments arguments = arguments_of(fcinfo);
    Place place = scan_place_named(PG_GETARG_TEXT_PP(WATCH_NAME), true);
    const char *schedule = PG_ARGISNULL(EVERY) ? NULL : schedule_for(PG_GETARG_INTERVAL_P(EVERY));

    if (strlen(place.name) > LONGEST_NAME)
        ereport(
            ERROR, errcode(ERRCODE_NAME_TOO_LONG), errmsg("name of a watch is too long"),
            errdetail("It has %zu bytes, and the limit is %zu.", strlen(place.name), LONGEST_NAME));

    int settings_level = NewGUCNestLevel();

    /* Expressions must mean the same in the caller's session and in a scheduler's. */
    set_for_now("search_path", resolved_search_path());
    set_for_now("TimeZone", zone_setting(scan.options.zone.name));
    set_for_now("DateStyle", "ISO, YMD");
    set_for_now("IntervalStyle", "postgres");

    Definition *definition = watch_define(&scan, &arguments);
    const char *command = schedule ? command_for(fcinfo, &scan, place) : NULL;

    if (schedule)
        schedule_require_cron(schedule, command);
    job_set_end(&scan, PG_GETARG_TIMESTAMPTZ(UNTIL),
                job_length_argument(fcinfo, SETTLE, "settle", 0));
    skip_unseen_hour(&scan);

    ScanRun run = job_run(&scan, place, &definition->axis);

    if (schedule) {
        scan_connect();
        schedule_set(place, schedule, command);
        SPI_finish();
    }
    AtEOXact_GUC(true, settings_level);
    return result_row(fcinfo, (Datum[]){Int64GetDatum(run.n_series), Int64GetDatum(run.n_rows),
                                        Int64GetDatum(run.n_added), Int64GetDatum(run.n_removed),
                                        Int64GetDatum(run.n_alerts)});
}

SQL_FUNCTION(esoc_unwatch)
{
    Place place = scan_place_named(PG_GETARG_TEXT_PP(0), true);

    scan_connect();

    bool was_scheduled = schedule_remove(place);

    SPI_finish();
    if (!was_scheduled && !place_find_table(place, "_runs", LOG_MARK).is_ours)
        ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
                errmsg("watch \"%s\" does not exist", place.name),
                errhint("esoc_watches() lists those that do."));
    PG_RETURN_BOOL(was_scheduled);
}
