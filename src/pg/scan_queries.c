/* The statements that read a scan's source and change its destination. */
#include "pg/scan.h"

#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/guc.h"

#define AT_LEAST " OPERATOR(pg_catalog.>=) "
#define AT_MOST " OPERATOR(pg_catalog.<=) "
#define EQUALS " OPERATOR(pg_catalog.=) "

/* Whether a time lies in the first span (0) or the second (1). */
static char *within(const char *time, int span)
{
    return psprintf("%s" AT_LEAST "$%d AND %s" AT_MOST "$%d", time, 2 * span + 1, time,
                    2 * span + 2);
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
    const char *time = source_time(scan);
    const char *reading = psprintf("%s, s.%s::double precision", time, scan->value);
    char *groups = scan_each_key(scan, "#");

    if (scan->n_keys > 0)
        groups = psprintf("GROUP BY %.*s", (int)strlen(groups) - 2, groups);
    execute_on_source(scan,
                      psprintf("SELECT %s r.n_rows, r.point "
                               "FROM (SELECT %s pg_catalog.count(*) FILTER (WHERE %s), "
                               "%s.esoc_flags(%s, $5 ORDER BY %s) "
                               "      FROM %s s WHERE %s %s) g (%s n_rows, flags), "
                               "     LATERAL (SELECT g.n_rows, NULL::%s.esoc_point UNION ALL "
                               "              SELECT 0, p FROM pg_catalog.unnest(g.flags) p WHERE "
                               "%s) r (n_rows, point) "
                               "WHERE g.n_rows OPERATOR(pg_catalog.>) 0",
                               scan_each_key(scan, "g.k#"), scan_each_key(scan, "s.@"),
                               within(time, 1), scan->extension, reading, reading, scan->source,
                               within(time, 0), groups, scan_each_key(scan, "k#"), scan->extension,
                               within(point_time(scan, "p"), 1)),
                      read, judged, found);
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

#define VERDICTS_OF_POINT                                                                          \
    "(p).value, (p).smoothed, (p).is_outlier, (p).is_shift, (p).score, (p).lower_bound, "          \
    "(p).upper_bound"

/*
 * Each series and time once, with the place of its stored row and its strongest new flag. Grouping
 * pairs them by each key type's own equality, and null with null, which a join could not.
 */
static char *pairing(const ScanJob *scan)
{
    char *keys = scan_each_key(scan, "k#");

    return psprintf(
        "SELECT %s t, pg_catalog.max(place) AS place, "
        "       (pg_catalog.array_agg(p ORDER BY (p).is_shift DESC, pg_catalog.abs((p).score) "
        "DESC, (p).n) "
        "        FILTER (WHERE place IS NULL))[1] AS p "
        "FROM (SELECT %s d.%s, d.ctid, NULL::%s.esoc_point FROM ONLY %s d WHERE %s UNION ALL "
        "      SELECT %s %s, NULL, point FROM found WHERE n_rows" EQUALS "0) u (%s t, place, p) "
        "GROUP BY %s t",
        keys, scan_each_key(scan, "d.@"), scan->time, scan->extension, scan->destination,
        within(psprintf("d.%s", scan->time), 0), keys, point_time(scan, "(point)"), keys, keys);
}

/* Rows that stay are updated in place, so that columns which users add keep their values. */
void scan_store(const ScanJob *scan, Tuplestorestate *found, Run *run)
{
    const char *table = scan->destination;
    const char *recent = within(psprintf("d.%s", scan->time), 0);
    char *keys = scan_each_key(scan, "k#");

    register_found(scan, found);
    scan_execute(
        scan,
        psprintf("WITH paired AS MATERIALIZED (%s), "
                 "removed AS (DELETE FROM ONLY %s d USING paired c "
                 "            WHERE d.ctid" EQUALS
                 "c.place AND %s AND (c.p).n IS NULL RETURNING 1), "
                 "revised AS (UPDATE ONLY %s d SET (%s) = (SELECT " VERDICTS_OF_POINT
                 " FROM (SELECT c.p) x) "
                 "            FROM paired c WHERE d.ctid" EQUALS
                 "c.place AND %s AND (c.p).n IS NOT NULL "
                 "            AND pg_catalog.record_ne(ROW(%s), (SELECT ROW(" VERDICTS_OF_POINT
                 ") FROM (SELECT c.p) x))), "
                 "added AS (INSERT INTO %s (%s %s, %s, %s) SELECT %s t, " VERDICTS_OF_POINT
                 ", pg_catalog.now() "
                 "          FROM paired WHERE place IS NULL RETURNING 1) "
                 "SELECT (SELECT pg_catalog.count(*) FROM (SELECT DISTINCT %s true FROM found) s), "
                 "       (SELECT pg_catalog.sum(n_rows)::bigint FROM found), "
                 "       (SELECT pg_catalog.count(*) FROM added), (SELECT pg_catalog.count(*) FROM "
                 "removed)",
                 pairing(scan), table, recent, table, verdict_list(scan, ""), recent,
                 verdict_list(scan, "d."), table, scan_each_key(scan, "@"), scan->time,
                 verdict_list(scan, ""), scan->verdicts[VERDICT_FLAGGED_AT], keys, keys),
        run->judged, run->judged, NULL);
    run->n_series = scan_result(1, 0);
    run->n_rows = scan_result(2, 0);
    run->n_added = scan_result(3, 0);
    run->n_removed = scan_result(4, 0);
}
