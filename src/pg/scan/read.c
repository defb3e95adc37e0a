#include "pg/scan/read.h"

#include "catalog/pg_type.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "pg/scan/groups.h"
#include "pg/scan/metered.h"
#include "pg/scan/roles.h"

ScanSettings scan_settings(const ScanJob *scan)
{
    return (ScanSettings){(int64)Min(scan->revise, 9e18), scan->present, scan->now};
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

/* Returns the number of rows that it had to look at. */
static int64 read_source(const ScanJob *scan, const char *query, const Parameters *parameters,
                         bool is_short, Batch *into)
{
    Identity writer = role_enter(scan->reader);

    /* Each partition or shard then aggregates its own series. */
    scan_set_for_now("enable_partitionwise_aggregate", true);
    scan_set_for_now("enable_nestloop", scan->may_use_loops);
    /* Statistics lag behind the newest rows, and the planner overrates many short spans. */
    if (is_short && (scan->has_time_index || scan->sorted_key != NO_KEY))
        scan_set_for_now("enable_seqscan", false);

    int64 count = run_metered(query, parameters, into->rows);

    role_leave(writer);
    return count;
}

static Batch *read_selected(const Selection *selection, const char *query, Batch *into,
                            int64 *n_read)
{
    if (selection->condition.len > 0)
        *n_read += read_source(selection->scan, query, &selection->parameters,
                               selection_is_short(selection), into);
    batch_publish(into);
    return into;
}

static Batch *aggregate(Selection *selection, const char *aggregates, Batch *into, int64 *n_read)
{
    const ScanJob *scan = selection->scan;
    const char *groups = scan_sql(scan, "{each , #}");

    return read_selected(selection,
                         scan_sql(scan, "SELECT {each s.@, }%s FROM {source} s WHERE %s%s%s",
                                  aggregates, selection->condition.data, *groups ? " GROUP BY" : "",
                                  groups + !!*groups),
                         into, n_read);
}

/* An ORDER BY in an aggregate rules out hashing, which would hold all series in memory at once. */
static Batch *aggregate_rows(Selection *selection, const char *name, bool in_order, int64 *n_read)
{
    const ScanJob *scan = selection->scan;

    if (scan->definition)
        return read_selected(selection,
                             groups_query(scan, selection_condition(selection), selection->metrics),
                             groups_create(scan, name), n_read);

    const Column columns[] = {{"times", get_array_type(scan->time_type)},
                              {"readings", FLOAT8ARRAYOID}};
    const char *order =
        in_order ? psprintf(" ORDER BY %s, %s", source_time(scan), source_value(scan)) : "";

    return aggregate(selection,
                     psprintf("pg_catalog.array_agg(%s%s), pg_catalog.array_agg(%s%s)",
                              source_time(scan), order, source_value(scan), order),
                     BATCH_CREATE(scan, name, columns), n_read);
}

Batch *scan_survey(Selection *selection, int64 *n_read)
{
    const ScanJob *scan = selection->scan;
    const Column columns[] = {
        {"n_rows", INT8OID}, {"oldest", scan->time_type}, {"newest", scan->time_type}};

    if (scan->definition)
        return read_selected(selection, groups_survey_query(scan, selection_condition(selection)),
                             BATCH_CREATE(scan, "surveyed", columns), n_read);
    return aggregate(selection,
                     psprintf("pg_catalog.count(*), pg_catalog.min(%s), pg_catalog.max(%s)",
                              source_time(scan), source_time(scan)),
                     BATCH_CREATE(scan, "surveyed", columns), n_read);
}

Batch *scan_fetch(Selection *selection, int64 *n_read)
{
    return aggregate_rows(selection, "fetched", !selection_is_short(selection), n_read);
}

Batch *scan_learn(Selection *selection, int64 *n_read)
{
    static const Column columns[] = {{"verdicts", BYTEAOID}};
    const ScanJob *scan = selection->scan;
    ScanSettings settings = scan_settings(scan);

    if (!scan_learns_in_source(scan))
        return aggregate_rows(selection, "learnt", true, n_read);
    return aggregate(selection,
                     psprintf("%s.esoc_scan_learn(%s, %s, '" INT64_FORMAT
                              "'::bigint, '" INT64_FORMAT "'::bigint, '" INT64_FORMAT
                              "'::bigint, $%d ORDER BY %s)",
                              scan->extension, source_time(scan), source_value(scan),
                              (int64)settings.revise, (int64)settings.present, (int64)settings.now,
                              parameters_add(&selection->parameters, JSONBOID, scan->options_json),
                              source_time(scan)),
                     BATCH_CREATE(scan, "learnt", columns), n_read);
}

/* Each step asks the index for the next value, so it reads one row for each. */
Batch *scan_read_key_values(const ScanJob *scan, int64 *n_read)
{
    const char *key = source_key(scan, scan->sorted_key);
    const char *rows = scan->definition ? scan->definition->rows : psprintf("%s s", scan->source);
    const char *is_above = operator_name(
        lookup_type_cache(scan->columns[scan->sorted_key].atttypid, TYPECACHE_GT_OPR)->gt_opr);
    Batch *values = batch_create(scan, "key_values", NULL, 0);
    StringInfoData list;

    initStringInfo(&list);
    for (int k = 0; k < scan->n_keys; k++)
        appendStringInfo(&list, "%s%s", k ? ", " : "",
                         k == scan->sorted_key ? "\"esoc value\"" : "NULL");
    *n_read += read_source(
        scan,
        psprintf("WITH RECURSIVE \"esoc walk\" (\"esoc value\") AS ((SELECT %s FROM %s ORDER BY 1 "
                 "LIMIT 1) UNION ALL "
                 "SELECT (SELECT %s FROM %s WHERE %s %s \"esoc value\" ORDER BY 1 LIMIT 1) "
                 "FROM \"esoc walk\" WHERE pg_catalog.num_nulls(\"esoc value\") "
                 "OPERATOR(pg_catalog.=) 0) "
                 "SELECT %s FROM \"esoc walk\"",
                 key, rows, key, rows, key, is_above, list.data),
        &(Parameters){0}, true, values);
    return values;
}

/* A median, since a few rows may have no proper time. */
int64 scan_read_ticks(const ScanJob *scan)
{
    Identity writer = role_enter(scan->reader);

    scan_execute(scan_sql(scan,
                          "SELECT pg_catalog.percentile_disc(0.5) WITHIN GROUP (ORDER BY t) FROM "
                          "(SELECT {time}::double precision FROM {source} WHERE {time} {>} 0 LIMIT "
                          "101) sample (t)"),
                 NULL);
    role_leave(writer);

    double size = DatumGetFloat8(Int64GetDatum(scan_result(1, 0)));

    return size > 0 ? axis_ticks_for(size) : 0;
}
