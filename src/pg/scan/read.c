#include "pg/scan/read.h"

#include "catalog/pg_operator.h"
#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"
#include "utils/typcache.h"

#include "pg/scan/roles.h"

/* A longer list of keys costs more than it saves. */
#define MOST_KEYS_LISTED 5000

ScanSettings scan_settings(const ScanJob *scan)
{
    return (ScanSettings){(int64)Min(scan->revise, 9e18), scan->present,
                          Min(scan->until, scan->present)};
}

Oid scan_times_type(const ScanJob *scan)
{
    return get_array_type(scan->time_type);
}

static char *source_time(const ScanJob *scan)
{
    return scan_sql(scan, "s.{time}::%s", format_type_be_qualified(scan->time_type));
}

static char *source_value(const ScanJob *scan)
{
    const char *v = psprintf("s.%s", scan->value);

    if (!scan->value_may_overflow)
        return psprintf("%s::double precision", v);
    v = psprintf("%s::numeric", v);
    return scan_sql(
        scan,
        "CASE WHEN pg_catalog.abs(%s) {<} 1e-307 THEN 0::double precision "
        "WHEN pg_catalog.abs(%s) {<} 1.797e308 OR %s {=} 'NaN' THEN %s::double precision "
        "WHEN %s {>} 0 THEN 'Infinity'::double precision WHEN %s {<} 0 THEN '-Infinity'::double "
        "precision END",
        v, v, v, v, v, v);
}

static char *equality_of(Oid type)
{
    HeapTuple tuple = SearchSysCache1(
        OPEROID, ObjectIdGetDatum(lookup_type_cache(type, TYPECACHE_EQ_OPR)->eq_opr));

    if (!HeapTupleIsValid(tuple))
        elog(ERROR, "type %u has no equality", type);

    const FormData_pg_operator *form = (Form_pg_operator)GETSTRUCT(tuple);
    char *name =
        psprintf("OPERATOR(%s.%s)", quote_identifier(get_namespace_name(form->oprnamespace)),
                 NameStr(form->oprname));

    ReleaseSysCache(tuple);
    return name;
}

/* Each key is among those of the batch. An index can use that, as it could not a join's many. */
static void append_filter(StringInfo text, const ScanJob *scan, Batch *among,
                          Parameters *parameters)
{
    for (int key = 0; key < scan->n_keys && parameters->count < MOST_PARAMETERS; key++) {
        Oid type = getBaseType(scan->columns[key].atttypid);
        const char *column =
            psprintf("s.%s", quote_identifier(NameStr(scan->columns[key].attname)));
        ArrayBuildState *listed = NULL;
        bool has_null = false;
        Fields row;

        if (!OidIsValid(get_array_type(type)))
            continue;
        listed = initArrayResult(type, CurrentMemoryContext, false);
        for (bool first = true; batch_next(among, first, &row); first = false) {
            has_null |= row.nulls[key];
            if (!row.nulls[key])
                accumArrayResult(listed, row.values[key], false, type, CurrentMemoryContext);
        }
        appendStringInfo(
            text, " AND (%s%s %s ANY ($%d)%s)", column,
            type == scan->columns[key].atttypid
                ? ""
                : psprintf("::%s",
                           format_type_extended(
                               type, -1, FORMAT_TYPE_TYPEMOD_GIVEN | FORMAT_TYPE_FORCE_QUALIFY)),
            equality_of(type),
            parameters_add(parameters, get_array_type(type),
                           makeArrayResult(listed, CurrentMemoryContext)),
            has_null ? psprintf(" OR %s IS NULL", column) : "");
    }
}

static Batch *aggregate(const ScanJob *scan, const char *aggregates, Parameters parameters,
                        Batch *among, Batch *into)
{
    const char *groups = scan_sql(scan, "{each , #}");
    StringInfoData query;

    initStringInfo(&query);
    appendStringInfoString(
        &query,
        scan_sql(scan, "SELECT {each s.@, }%s FROM {source} s WHERE %s {>=} $1 AND %s {<=} $2",
                 aggregates, source_time(scan), source_time(scan)));
    if (among && batch_count(among) <= MOST_KEYS_LISTED)
        append_filter(&query, scan, among, &parameters);
    if (*groups)
        appendStringInfo(&query, " GROUP BY %s", groups + 2);

    Identity writer = role_enter(scan->reader);

    /* Each partition or shard then aggregates its own series. */
    scan_set_for_now("enable_partitionwise_aggregate", true);
    scan_set_for_now("enable_nestloop", scan->may_use_loops);
    scan_execute(query.data, &parameters, into->rows);
    role_leave(writer);
    batch_publish(into);
    return into;
}

/* An ORDER BY in an aggregate rules out hashing. */
static char *arrays(const ScanJob *scan, bool in_order)
{
    const char *order =
        in_order ? psprintf(" ORDER BY %s, %s", source_time(scan), source_value(scan)) : "";

    return psprintf("pg_catalog.array_agg(%s%s), pg_catalog.array_agg(%s%s)", source_time(scan),
                    order, source_value(scan), order);
}

Batch *scan_fetch(const ScanJob *scan, Timestamp first, Batch *among, bool is_long)
{
    const Column columns[] = {{"times", scan_times_type(scan)}, {"readings", FLOAT8ARRAYOID}};

    return aggregate(scan, arrays(scan, is_long), scan_span(scan, first, scan->until), among,
                     BATCH_CREATE(scan, "fetched", columns));
}

Batch *scan_learn(const ScanJob *scan, Timestamp first, Batch *among)
{
    const Column as_bytes[] = {{"verdicts", BYTEAOID}};
    const Column as_rows[] = {{"times", scan_times_type(scan)}, {"readings", FLOAT8ARRAYOID}};
    Parameters parameters = scan_span(scan, first, scan->until);
    ScanSettings settings = scan_settings(scan);

    if (!scan->has_aggregate)
        return aggregate(scan, arrays(scan, true), parameters, among,
                         BATCH_CREATE(scan, "learnt", as_rows));
    parameters_add(&parameters, JSONBOID, scan->options_json);
    return aggregate(
        scan,
        psprintf("%s.esoc_scan_learn(%s, %s, '" INT64_FORMAT "'::bigint, '" INT64_FORMAT
                 "'::bigint, '" INT64_FORMAT "'::bigint, $3 ORDER BY %s)",
                 scan->extension, source_time(scan), source_value(scan), (int64)settings.revise,
                 (int64)settings.present, (int64)settings.now, source_time(scan)),
        parameters, among, BATCH_CREATE(scan, "learnt", as_bytes));
}

Batch *scan_survey(const ScanJob *scan, Timestamp first, Timestamp last)
{
    static const Column columns[] = {{"n_rows", INT8OID}};

    return aggregate(scan, "pg_catalog.count(*)", scan_span(scan, first, last), NULL,
                     BATCH_CREATE(scan, "present", columns));
}
