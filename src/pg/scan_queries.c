/* The statements that read a scan's source and change its destination. */
#include "pg/scan.h"

#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/guc.h"

/* Whether a time lies in the first span (0) or the second (1). */
static char *within(const char *time, int span)
{
    return psprintf("%s OPERATOR(pg_catalog.>=) $%d AND %s OPERATOR(pg_catalog.<=) $%d", time,
                    2 * span + 1, time, 2 * span + 2);
}

static char *source_time(const ScanJob *scan)
{
    return psprintf("s.%s::%s", scan->time, format_type_be_qualified(scan->time_type));
}

/* A point's time as the source has it. Points hold a timestamp or date as if it were in UTC. */
static const char *point_time(const ScanJob *scan, const char *point)
{
    if (scan->time_type == TIMESTAMPTZOID)
        return psprintf("%s.ts", point);
    return psprintf("pg_catalog.timezone('UTC', %s.ts)::%s", point,
                    format_type_be_qualified(scan->time_type));
}

/* With partition-wise plans each partition or shard aggregates its own series. */
static void execute_on_source(const ScanJob *scan, const char *query, TimeSpan a, TimeSpan b,
                              Tuplestorestate *into)
{
    int level = NewGUCNestLevel();

    set_config_option("enable_partitionwise_aggregate", "on", PGC_USERSET, PGC_S_SESSION,
                      GUC_ACTION_SAVE, true, 0, false);
    /* The time goes into sorting and solving, which compiling does not speed up. */
    set_config_option("jit", "off", PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE, true, 0, false);
    scan_execute(scan, query, a, b, into);
    AtEOXact_GUC(true, level);
}

TimeSpan scan_rows_within(const ScanJob *scan, TimeSpan span)
{
    const char *time = source_time(scan);
    const char *clock = format_type_be_qualified(scan_clock_type(scan));

    execute_on_source(
        scan,
        psprintf("SELECT pg_catalog.min(%s)::%s, pg_catalog.max(%s)::%s FROM %s s WHERE %s", time,
                 clock, time, clock, scan->source, within(time, 0)),
        span, span, NULL);
    return (TimeSpan){scan_result(1, DT_NOBEGIN), scan_result(2, DT_NOBEGIN)};
}

/*
 * Gives (keys, n_rows, point): one row for each series with its count, and one for each flag.
 *
 * The aggregate's ORDER BY fixes the order of repeated times. It also rules out hashing, which
 * would hold all series in memory at once.
 */
void scan_detect(const ScanJob *scan, TimeSpan read, TimeSpan judged, Tuplestorestate *found)
{
    static const char query[] =
        "SELECT {keys} r.n_rows, r.point "
        "FROM (SELECT {source_keys} pg_catalog.count(*) FILTER (WHERE {is_judged}), "
        "             {extension}.esoc_flags({reading}, $5 ORDER BY {reading}) "
        "      FROM {source} s WHERE {is_read} {grouping}) g ({keys} n_rows, flags), "
        "     LATERAL (SELECT g.n_rows, NULL::{extension}.esoc_point UNION ALL "
        "              SELECT 0, p FROM pg_catalog.unnest(g.flags) p "
        "              WHERE {flag_is_judged}) r (n_rows, point) "
        "WHERE g.n_rows OPERATOR(pg_catalog.>) 0";
    const char *time = source_time(scan);
    const char *groups = scan_each_key(scan, "#");
    Blank blanks[] = {
        {"extension", scan->extension},
        {"source", scan->source},
        {"source_keys", scan_each_key(scan, "s.@")},
        {"keys", scan_each_key(scan, "k#")},
        {"reading", psprintf("%s, s.%s::double precision", time, scan->value)},
        {"is_read", within(time, 0)},
        {"is_judged", within(time, 1)},
        {"flag_is_judged", within(point_time(scan, "p"), 1)},
        {"grouping", *groups ? psprintf("GROUP BY %.*s", (int)strlen(groups) - 2, groups) : ""},
    };

    execute_on_source(scan, SCAN_FILL(query, blanks), read, judged, found);
}

static void register_found(const ScanJob *scan, Tuplestorestate *found)
{
    EphemeralNamedRelation relation = palloc0(sizeof(EphemeralNamedRelationData));
    TupleDesc columns = CreateTemplateTupleDesc(scan->n_keys + 2);

    for (int key = 0; key < scan->n_keys; key++) {
        const FormData_pg_attribute *column = &scan->columns[key];

        TupleDescInitEntry(columns, (AttrNumber)(key + 1), psprintf("k%d", key + 1),
                           column->atttypid, column->atttypmod, 0);
        TupleDescInitEntryCollation(columns, (AttrNumber)(key + 1), column->attcollation);
    }
    TupleDescInitEntry(columns, (AttrNumber)(scan->n_keys + 1), "n_rows", INT8OID, -1, 0);
    TupleDescInitEntry(columns, (AttrNumber)(scan->n_keys + 2), "point", scan->point_type, -1, 0);
    relation->md = (EphemeralNamedRelationMetadataData){
        "found", InvalidOid, columns, ENR_NAMED_TUPLESTORE, (double)tuplestore_tuple_count(found)};
    relation->reldata = found;
    if (SPI_register_relation(relation) != SPI_OK_REL_REGISTER)
        elog(ERROR, "could not register the scan's results");
}

/* The verdict columns that a point fills, each after `prefix`. */
static char *verdict_list(const ScanJob *scan, const char *prefix)
{
    StringInfoData list;

    initStringInfo(&list);
    for (int k = 0; k < VERDICT_FLAGGED_AT; k++)
        appendStringInfo(&list, "%s%s%s", k ? ", " : "", prefix, scan->verdicts[k]);
    return list.data;
}

/*
 * `paired` has each series and time once, with the place of its stored row and its strongest new
 * flag. Grouping pairs them by each key type's own equality, and null with null, which a join could
 * not. Rows that stay are updated in place, so that columns which users add keep their values.
 */
static const char store_statement[] =
    "WITH paired AS MATERIALIZED ("
    "    SELECT {keys} t, pg_catalog.max(place) AS place, "
    "           (pg_catalog.array_agg(p ORDER BY (p).is_shift DESC, "
    "                                 pg_catalog.abs((p).score) DESC, (p).n) "
    "            FILTER (WHERE place IS NULL))[1] AS p "
    "    FROM (SELECT {stored_keys} d.{time}, d.ctid, NULL::{extension}.esoc_point "
    "          FROM ONLY {table} d WHERE {is_judged} UNION ALL "
    "          SELECT {keys} {point_time}, NULL, point "
    "          FROM found WHERE n_rows OPERATOR(pg_catalog.=) 0) u ({keys} t, place, p) "
    "    GROUP BY {keys} t), "
    "removed AS ("
    "    DELETE FROM ONLY {table} d USING paired c "
    "    WHERE {is_paired} AND {is_judged} AND (c.p).n IS NULL RETURNING 1), "
    "revised AS ("
    "    UPDATE ONLY {table} d SET ({verdict_names}) = (SELECT {verdicts} FROM (SELECT c.p) x) "
    "    FROM paired c WHERE {is_paired} AND {is_judged} AND (c.p).n IS NOT NULL "
    "        AND pg_catalog.record_ne(ROW({stored_verdicts}), "
    "                                 (SELECT ROW({verdicts}) FROM (SELECT c.p) x))), "
    "added AS ("
    "    INSERT INTO {table} ({key_names} {time}, {verdict_names}, {flagged_at}) "
    "    SELECT {keys} t, {verdicts}, pg_catalog.now() FROM paired WHERE place IS NULL "
    "    RETURNING 1) "
    "SELECT (SELECT pg_catalog.count(*) FROM (SELECT DISTINCT {keys} true FROM found) s), "
    "       (SELECT pg_catalog.sum(n_rows)::bigint FROM found), "
    "       (SELECT pg_catalog.count(*) FROM added), (SELECT pg_catalog.count(*) FROM removed)";

void scan_store(const ScanJob *scan, Tuplestorestate *found, Run *run)
{
    Blank blanks[] = {
        {"extension", scan->extension},
        {"table", scan->destination},
        {"time", scan->time},
        {"point_time", point_time(scan, "(point)")},
        {"keys", scan_each_key(scan, "k#")},
        {"key_names", scan_each_key(scan, "@")},
        {"stored_keys", scan_each_key(scan, "d.@")},
        {"verdicts", "(p).value, (p).smoothed, (p).is_outlier, (p).is_shift, (p).score, "
                     "(p).lower_bound, (p).upper_bound"},
        {"verdict_names", verdict_list(scan, "")},
        {"stored_verdicts", verdict_list(scan, "d.")},
        {"flagged_at", scan->verdicts[VERDICT_FLAGGED_AT]},
        {"is_judged", within(psprintf("d.%s", scan->time), 0)},
        {"is_paired", "d.ctid OPERATOR(pg_catalog.=) c.place"},
    };

    register_found(scan, found);
    scan_execute(scan, SCAN_FILL(store_statement, blanks), run->judged, run->judged, NULL);
    run->n_series = scan_result(1, 0);
    run->n_rows = scan_result(2, 0);
    run->n_added = scan_result(3, 0);
    run->n_removed = scan_result(4, 0);
}
