/*
 * A scan's two tables: the destination and its log of runs.
 *
 * Each carries a check constraint whose name says what it is and ends with its format's version.
 * Unlike a comment or an OID, that survives every kind of dump.
 */
#include "pg/scan.h"

#include "catalog/namespace.h"
#include "catalog/pg_constraint.h"
#include "catalog/pg_type.h"
#include "common/hashfn.h"
#include "mb/pg_wchar.h"
#include "storage/lmgr.h"
#include "utils/builtins.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/varlena.h"

#define DESTINATION_MARK "esoc_scan_flags_1"
#define LOG_MARK "esoc_scan_runs_1"
/* "esoc", as the first half of the advisory locks' keys. */
#define LOCK_CLASS 0x65736f63
#define HASH_DIGITS 8

static const struct {
    const char *name;
    Oid type;
} verdict_columns[VERDICTS] = {
    {"flagged_value", FLOAT8OID}, {"smoothed", FLOAT8OID},        {"is_outlier", BOOLOID},
    {"is_shift", BOOLOID},        {"score", FLOAT8OID},           {"lower_bound", FLOAT8OID},
    {"upper_bound", FLOAT8OID},   {"flagged_at", TIMESTAMPTZOID},
};

typedef struct Place {
    Oid schema;
    const char *name;
} Place;

/* Cutting a long name short could make two the same, so a hash of the whole ends it. */
static const char *with_suffix(const char *stem, const char *suffix)
{
    int length = (int)strlen(stem);
    int room = NAMEDATALEN - 1 - (int)strlen(suffix);

    if (length <= room)
        return psprintf("%s%s", stem, suffix);

    uint32 hash = 0;

    /* Not hash_bytes(), which differs with the machine's byte order. */
    for (int i = 0; i < length; i++)
        hash = hash * 31 + (unsigned char)stem[i];
    return psprintf("%.*s_%08x%s", pg_mbcliplen(stem, length, room - HASH_DIGITS - 1), stem, hash,
                    suffix);
}

static Place place_of(Oid source, Name value, text *name)
{
    if (!name)
        return (Place){
            get_rel_namespace(source),
            with_suffix(psprintf("%s_%s", get_rel_name(source), NameStr(*value)), "_outliers")};

    RangeVar *table = makeRangeVarFromNameList(textToQualifiedNameList(name));
    Oid existing = RangeVarGetRelid(table, NoLock, true);

    return (Place){OidIsValid(existing) ? get_rel_namespace(existing)
                                        : RangeVarGetCreationNamespace(table),
                   table->relname};
}

/* A verdict's name gives way to a key or time column of the same name. */
static const char *verdict_name(const ScanJob *scan, Verdict verdict)
{
    const char *name = verdict_columns[verdict].name;

    for (int k = 0; k <= scan->n_keys; k++)
        if (strcmp(name, NameStr(scan->columns[k].attname)) == 0) {
            name = psprintf("%s_", name);
            k = -1;
        }
    return name;
}

static void execute(const ScanJob *scan, const char *statement)
{
    scan_execute(scan, statement, (TimeSpan){0}, (TimeSpan){0}, NULL);
}

/* REPLICA IDENTITY lets rows be revised where all tables are published. */
static void create_destination(const ScanJob *scan)
{
    StringInfoData verdicts;

    initStringInfo(&verdicts);
    for (int k = 0; k < VERDICTS; k++)
        appendStringInfo(&verdicts, ", NULL::%s AS %s",
                         format_type_be_qualified(verdict_columns[k].type), scan->verdicts[k]);
    execute(scan,
            psprintf("CREATE TABLE %s AS SELECT %s%s%s FROM %s WITH NO DATA", scan->destination,
                     scan_each_key(scan, "@"), scan->time, verdicts.data, scan->source));
    execute(scan, psprintf("ALTER TABLE %s ADD CONSTRAINT " DESTINATION_MARK " CHECK (%s OR %s), "
                           "REPLICA IDENTITY FULL",
                           scan->destination, scan->verdicts[VERDICT_IS_OUTLIER],
                           scan->verdicts[VERDICT_IS_SHIFT]));
    execute(scan, psprintf("CREATE INDEX ON %s (%s)", scan->destination, scan->time));
    execute(scan,
            psprintf("COMMENT ON TABLE %s IS %s", scan->destination,
                     quote_literal_cstr(psprintf("outliers and shifts in %s", scan->description))));
}

static void create_log(const ScanJob *scan)
{
    const char *clock = format_type_be_qualified(scan_clock_type(scan));

    execute(
        scan,
        psprintf(
            "CREATE TABLE %s (run bigint PRIMARY KEY, ran_at timestamp with time zone NOT NULL, "
            "scan pg_catalog.text NOT NULL, options pg_catalog.jsonb NOT NULL, "
            "scanned_until %s NOT NULL, newest_row %s, n_series bigint NOT NULL, "
            "n_rows bigint NOT NULL, n_added bigint NOT NULL, n_removed bigint NOT NULL, "
            "CONSTRAINT " LOG_MARK " CHECK (run OPERATOR(pg_catalog.>) 0))",
            scan->log, clock, clock));
    execute(
        scan,
        psprintf("COMMENT ON TABLE %s IS 'runs of esoc_scan; the last says how far it has come'",
                 scan->log));
}

static _Noreturn void refuse_table(const char *name, bool is_a_scans, const char *detail)
{
    ereport(
        ERROR, errcode(ERRCODE_DUPLICATE_TABLE),
        errmsg("relation %s exists and does not belong to this scan", name),
        errdetail("%s", detail),
        errhint("Give another destination%s.", is_a_scans ? ", or drop it to scan afresh" : ""));
}

/* Returns InvalidOid if there is no such relation. The lock keeps it as it is found. */
static Oid find_marked(Place place, const char *quoted, const char *mark)
{
    Oid table = get_relname_relid(place.name, place.schema);

    if (!OidIsValid(table))
        return InvalidOid;
    LockRelationOid(table, AccessShareLock);
    if (get_rel_relkind(table) != RELKIND_RELATION ||
        !OidIsValid(get_relation_constraint_oid(table, mark, true)))
        refuse_table(quoted, false,
                     "It was not created by this version of esoc_scan or an earlier one.");
    return table;
}

static void check_column(Oid table, const char *quoted, const char *column, Oid type)
{
    if (get_atttype(table, get_attnum(table, column)) != type)
        ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
                errmsg("table %s needs a column \"%s\" of type %s", quoted, column,
                       format_type_be(type)),
                errhint("Alter it to match, or drop it to scan afresh."));
}

static void check_destination(const ScanJob *scan, Oid table)
{
    for (int k = 0; k <= scan->n_keys; k++)
        check_column(table, scan->destination, NameStr(scan->columns[k].attname),
                     scan->columns[k].atttypid);
    for (int k = 0; k < VERDICTS; k++)
        check_column(table, scan->destination, verdict_name(scan, k), verdict_columns[k].type);
}

/* `described` gets what that run scanned, or NULL. */
static Run last_run(const ScanJob *scan, const char **described)
{
    const char *clock = format_type_be_qualified(scan_clock_type(scan));

    execute(scan, psprintf("SELECT run::bigint, scanned_until::%s, newest_row::%s, scan FROM %s "
                           "ORDER BY 1 DESC LIMIT 1",
                           clock, clock, scan->log));
    *described =
        SPI_processed ? SPI_getvalue(SPI_tuptable->vals[0], SPI_tuptable->tupdesc, 4) : NULL;
    return (Run){scan_result(1, 0), scan_result(2, DT_NOBEGIN),
                 .newest_row = scan_result(3, DT_NOBEGIN)};
}

Run scan_open_tables(ScanJob *scan, Oid source, Name value, text *name)
{
    Place place = place_of(source, value, name);
    Place log_place = {place.schema, with_suffix(place.name, "_runs")};
    const char *schema = get_namespace_name_or_temp(place.schema);
    const char *described;

    scan->destination = quote_qualified_identifier(schema, place.name);
    scan->log = quote_qualified_identifier(schema, log_place.name);
    for (int k = 0; k < VERDICTS; k++)
        scan->verdicts[k] = quote_identifier(verdict_name(scan, k));

    /* By name, since the first two runs may race to create it. */
    DirectFunctionCall2(
        pg_advisory_xact_lock_int4, Int32GetDatum(LOCK_CLASS),
        UInt32GetDatum(hash_combine(place.schema, string_hash(place.name, NAMEDATALEN))));
    AcceptInvalidationMessages();

    Oid destination = find_marked(place, scan->destination, DESTINATION_MARK);
    Oid log = find_marked(log_place, scan->log, LOG_MARK);

    if (OidIsValid(destination) && !OidIsValid(log))
        refuse_table(scan->destination, true,
                     psprintf("Its log of runs, %s, is missing.", scan->log));
    if (!OidIsValid(destination))
        create_destination(scan);
    if (!OidIsValid(log))
        create_log(scan);

    Run last = last_run(scan, &described);

    /* Whoever dropped the destination wants it filled again. */
    if (!OidIsValid(destination))
        return (Run){last.number, DT_NOBEGIN, .newest_row = DT_NOBEGIN};
    if (described && strcmp(described, scan->description) != 0)
        refuse_table(
            scan->destination, true,
            psprintf("It holds the flags for %s, not for %s.", described, scan->description));
    check_destination(scan, destination);
    return last;
}

/* Under a snapshot from before the last run, the number is taken, and the scan fails whole. */
void scan_log_run(const ScanJob *scan, const Run *run)
{
    scan_execute(scan,
                 psprintf("INSERT INTO %s (run, ran_at, scan, options, scanned_until, newest_row, "
                          "n_series, n_rows, n_added, n_removed) VALUES (" INT64_FORMAT
                          ", pg_catalog.now(), %s, $5, $1, %s, " INT64_FORMAT ", " INT64_FORMAT
                          ", " INT64_FORMAT ", " INT64_FORMAT ") ON CONFLICT DO NOTHING",
                          scan->log, run->number, quote_literal_cstr(scan->description),
                          TIMESTAMP_IS_NOBEGIN(run->newest_row) ? "NULL" : "$2", run->n_series,
                          run->n_rows, run->n_added, run->n_removed),
                 (TimeSpan){run->scanned_until, run->newest_row}, (TimeSpan){0}, NULL);
    if (SPI_processed == 0)
        ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
                errmsg("cannot see the last run in %s", scan->log),
                errhint("Let this role read all of its rows."));
}
