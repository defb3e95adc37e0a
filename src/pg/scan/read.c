#include "pg/scan/read.h"

#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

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

static Batch *aggregate(const Selection *selection, const char *aggregates, Batch *into,
                        int64 *n_read)
{
    const ScanJob *scan = selection->scan;
    const char *groups = scan_sql(scan, "{each , #}");

    if (selection->condition.len > 0) {
        Identity writer = role_enter(scan->reader);

        /* Each partition or shard then aggregates its own series. */
        scan_set_for_now("enable_partitionwise_aggregate", true);
        scan_set_for_now("enable_nestloop", scan->may_use_loops);
        *n_read += run_metered(scan_sql(scan, "SELECT {each s.@, }%s FROM {source} s WHERE %s%s%s",
                                        aggregates, selection->condition.data,
                                        *groups ? " GROUP BY" : "", groups + !!*groups),
                               &selection->parameters, into->rows);
        role_leave(writer);
    }
    batch_publish(into);
    return into;
}

/* An ORDER BY in an aggregate rules out hashing, which would hold all series in memory at once. */
static Batch *aggregate_rows(const Selection *selection, const char *name, bool in_order,
                             int64 *n_read)
{
    const ScanJob *scan = selection->scan;
    const Column columns[] = {{"times", get_array_type(scan->time_type)},
                              {"readings", FLOAT8ARRAYOID}};
    const char *order =
        in_order ? psprintf(" ORDER BY %s, %s", source_time(scan), source_value(scan)) : "";

    return aggregate(selection,
                     psprintf("pg_catalog.array_agg(%s%s), pg_catalog.array_agg(%s%s)",
                              source_time(scan), order, source_value(scan), order),
                     BATCH_CREATE(scan, name, columns), n_read);
}

Batch *scan_survey(const Selection *selection, int64 *n_read)
{
    const ScanJob *scan = selection->scan;
    const Column columns[] = {
        {"n_rows", INT8OID}, {"oldest", scan->time_type}, {"newest", scan->time_type}};

    return aggregate(selection,
                     psprintf("pg_catalog.count(*), pg_catalog.min(%s), pg_catalog.max(%s)",
                              source_time(scan), source_time(scan)),
                     BATCH_CREATE(scan, "surveyed", columns), n_read);
}

Batch *scan_fetch(const Selection *selection, bool is_long, int64 *n_read)
{
    return aggregate_rows(selection, "fetched", is_long, n_read);
}

Batch *scan_learn(Selection *selection, int64 *n_read)
{
    static const Column columns[] = {{"verdicts", BYTEAOID}};
    const ScanJob *scan = selection->scan;
    ScanSettings settings = scan_settings(scan);

    if (!scan->has_aggregate)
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
