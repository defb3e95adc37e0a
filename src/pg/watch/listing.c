/*
 * esoc_watches(). Any role can make tables that look like a scan's, with its own code attached. So
 * each is read as its owner, as through a view, and only if the caller may read all of it.
 */
#include "pg/backend.h"

#include "catalog/namespace.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rls.h"

#include "pg/scan/roles.h"
#include "pg/scan/schema.h"
#include "pg/scan/source.h"
#include "pg/scan/standing.h"
#include "pg/watch/schedule.h"

#define LOG_SUFFIX "_runs"

enum ListedColumn {
    LISTED_NAME,
    LISTED_KIND,
    LISTED_SOURCE,
    LISTED_SCHEDULE,
    LISTED_LAST_RUN,
    LISTED_NEWEST_ROW,
    LISTED_N_SERIES,
    LISTED_N_FAILING,
    LISTED_N_OPEN_EPISODES,
    LISTED_COLUMNS,
};

typedef struct Listed {
    Place place;
    Oid log;
    const char *description;
    Datum values[LISTED_COLUMNS];
    bool nulls[LISTED_COLUMNS];
} Listed;

static bool may_read_all(Oid table)
{
    return role_may_in_schema(GetUserId(), get_rel_namespace(table), ACL_USAGE) &&
           pg_class_aclcheck(table, GetUserId(), ACL_SELECT) == ACLCHECK_OK &&
           check_enable_rls(table, InvalidOid, true) != RLS_ENABLED;
}

static void read_as_owner(Oid table, const char *before, const char *after)
{
    Identity caller = role_enter(owner_of(table));

    scan_execute(psprintf("%s FROM %s%s", before, quoted_name_of(table), after), NULL);
    role_leave(caller);
}

static void take_results(Listed *listed, enum ListedColumn first, int count)
{
    for (int k = 0; k < count && SPI_processed > 0; k++)
        listed->values[first + k] = SPI_getbinval(SPI_tuptable->vals[0], SPI_tuptable->tupdesc,
                                                  k + 1, &listed->nulls[first + k]);
}

static void put_text(Listed *listed, enum ListedColumn column, const char *text)
{
    listed->values[column] = text ? CStringGetTextDatum(text) : 0;
    listed->nulls[column] = !text;
}

static void read_log(void *argument)
{
    Listed *listed = argument;

    read_as_owner(listed->log,
                  "SELECT ran_at::timestamp with time zone, newest_row::timestamp with time zone, "
                  "scan::pg_catalog.text",
                  " ORDER BY run DESC LIMIT 1");
    take_results(listed, LISTED_LAST_RUN, 2);
    listed->description =
        SPI_processed > 0 ? SPI_getvalue(SPI_tuptable->vals[0], SPI_tuptable->tupdesc, 3) : NULL;
}

/* Ours has given way to any key of its name. */
static const char *own_column(Oid table, const char *name)
{
    while (get_attnum(table, psprintf("%s_", name)) > 0)
        name = psprintf("%s_", name);
    return quote_identifier(name);
}

static void read_series(void *argument)
{
    Listed *listed = argument;
    Table table = place_find_table(listed->place, "_series", SERIES_MARK);
    Oid series = table.id;

    if (!table.is_ours || !may_read_all(series))
        return;
    read_as_owner(
        series,
        psprintf("SELECT pg_catalog.count(*), pg_catalog.count(%s), pg_catalog.count(*) FILTER "
                 "(WHERE %s[%d] OPERATOR(pg_catalog.=) %d)",
                 own_column(series, "last_error"), own_column(series, "notes"), NOTE_ALERTING + 1,
                 ALERTING_TOLD),
        "");
    take_results(listed, LISTED_N_SERIES, 3);
}

/* The next name in quotes, as source_description() has written it. */
static const char *next_name(const char **at)
{
    StringInfoData name;

    initStringInfo(&name);
    *at += strcspn(*at, "\"");
    for (*at += **at != '\0'; **at && !(**at == '"' && *++*at != '"'); ++*at)
        appendStringInfoChar(&name, **at);
    return name.data;
}

static void describe(Listed *listed)
{
    const char *at = listed->description;
    bool is_watch = description_is_of_watch(at);
    const char *value = is_watch ? NULL : next_name(&at);
    const char *schema = next_name(&at);
    const char *source = next_name(&at);

    put_text(listed, LISTED_NAME,
             quote_qualified_identifier(
                 RelationIsVisible(listed->log) ? NULL : get_namespace_name(listed->place.schema),
                 listed->place.name));
    put_text(listed, LISTED_KIND, is_watch ? "watch" : "scan");
    put_text(listed, LISTED_SOURCE, quote_qualified_identifier(schema, source));
    put_text(listed, LISTED_SCHEDULE,
             is_watch ? schedule_of_watch(listed->place) : schedule_of_scan(source, value));
}

static List *tables_marked(const char *mark)
{
    List *tables = NIL;
    bool is_null;

    scan_execute(psprintf("SELECT conrelid FROM pg_catalog.pg_constraint WHERE conname "
                          "OPERATOR(pg_catalog.=) '%s' AND conislocal ORDER BY 1",
                          mark),
                 NULL);
    for (uint64 k = 0; k < SPI_processed; k++)
        tables =
            lappend_oid(tables, DatumGetObjectId(SPI_getbinval(
                                    SPI_tuptable->vals[k], SPI_tuptable->tupdesc, 1, &is_null)));
    return tables;
}

/* A scan's name is that of its flags, which is shortened in its log's if it is long. */
static Place place_of_log(Oid log, const char *name, List *destinations)
{
    Oid schema = get_rel_namespace(log);

    for (int k = 0; k < list_length(destinations); k++) {
        Oid destination = list_nth_oid(destinations, k);
        const char *stem =
            get_rel_namespace(destination) == schema ? get_rel_name(destination) : NULL;

        if (stem && strcmp(scan_name_with_suffix(stem, LOG_SUFFIX), name) == 0)
            return (Place){schema, stem};
    }
    return (Place){schema, pnstrdup(name, strlen(name) - strlen(LOG_SUFFIX))};
}

static void list_one(Oid log, List *destinations, ReturnSetInfo *result)
{
    const char *name = get_rel_name(log);
    Listed listed = {.log = log};

    if (!name || strlen(name) <= strlen(LOG_SUFFIX) || isOtherTempNamespace(get_rel_namespace(log)))
        return;
    listed.place = place_of_log(log, name, destinations);
    memset(listed.nulls, true, sizeof(listed.nulls));
    /* One that cannot be read must not hide the others. */
    if (!may_read_all(log) || !scan_try(read_log, &listed) || !listed.description)
        return;
    scan_try(read_series, &listed);
    describe(&listed);
    tuplestore_putvalues(result->setResult, result->setDesc, listed.values, listed.nulls);
}

SQL_FUNCTION(esoc_watches)
{
    ReturnSetInfo *result = (ReturnSetInfo *)fcinfo->resultinfo;

    if (!result || !(result->allowedModes & SFRM_Materialize))
        elog(ERROR, "esoc_watches called where no set can be returned");

    MemoryContext caller = MemoryContextSwitchTo(result->econtext->ecxt_per_query_memory);

    get_call_result_type(fcinfo, NULL, &result->setDesc);
    result->setResult = tuplestore_begin_heap(true, false, work_mem);
    result->returnMode = SFRM_Materialize;
    MemoryContextSwitchTo(caller);
    scan_connect();

    List *logs = tables_marked(LOG_MARK);
    List *destinations = tables_marked(DESTINATION_MARK);

    for (int k = 0; k < list_length(logs); k++)
        list_one(list_nth_oid(logs, k), destinations, result);
    SPI_finish();
    return 0;
}
