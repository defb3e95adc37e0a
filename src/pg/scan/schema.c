#include "pg/scan/schema.h"

#include "catalog/pg_collation.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/ruleutils.h"

#include "pg/scan/roles.h"
#include "pg/scan/standing.h"

static const Column verdict_columns[] = {
    {"flagged_value", FLOAT8OID}, {"smoothed", FLOAT8OID},        {"is_outlier", BOOLOID},
    {"is_shift", BOOLOID},        {"score", FLOAT8OID},           {"lower_bound", FLOAT8OID},
    {"upper_bound", FLOAT8OID},   {"flagged_at", TIMESTAMPTZOID},
};
static const Column event_columns[] = {
    {"kind", TEXTOID},       {"started", CLOCK_OID},         {"ended", CLOCK_OID},
    {"value", FLOAT8OID},    {"expected", FLOAT8OID},        {"change", FLOAT8OID},
    {"severity", FLOAT8OID}, {"first_seen", TIMESTAMPTZOID}, {"event_id", INT8OID},
};
/* esoc_alertmanager() finds these by their places. The first few stand before the keys. */
#define ALERT_COLUMNS_IN_FRONT 3
static const Column alert_columns[] = {
    {"alert_id", INT8OID},   {"run", INT8OID},      {"raised_at", TIMESTAMPTZOID},
    {"episode", INT8OID},    {"status", TEXTOID},   {"kind", TEXTOID},
    {"started", CLOCK_OID},  {"ended", CLOCK_OID},  {"value", FLOAT8OID},
    {"expected", FLOAT8OID}, {"change", FLOAT8OID}, {"severity", FLOAT8OID},
    {"rank", INT4OID},       {"message", TEXTOID},
};

static Oid type_of(const ScanJob *scan, const Column *column)
{
    return column->type == CLOCK_OID ? scan_clock_type(scan) : column->type;
}

static void execute(const char *statement)
{
    scan_execute(statement, NULL);
}

/* Each is followed by a comma. */
static char *empty_columns(const ScanJob *scan, const Column *columns, int count)
{
    StringInfoData list;

    initStringInfo(&list);
    for (int k = 0; k < count; k++)
        appendStringInfo(&list, "NULL::%s AS %s, ",
                         format_type_be_qualified(type_of(scan, &columns[k])),
                         quote_identifier(scan_own_name(scan, columns[k].name)));
    return list.data;
}

/* The same for the keys, or the time, which keep their types and collations. */
static char *empty_source_columns(const ScanJob *scan, int first, int end)
{
    StringInfoData list;

    initStringInfo(&list);
    for (const FormData_pg_attribute *column = scan->columns + first; column < scan->columns + end;
         column++)
        appendStringInfo(
            &list, "NULL::%s%s AS %s, ",
            format_type_extended(column->atttypid, column->atttypmod,
                                 FORMAT_TYPE_TYPEMOD_GIVEN | FORMAT_TYPE_FORCE_QUALIFY),
            column->attcollation != get_typcollation(column->atttypid)
                ? psprintf(" COLLATE %s", generate_collation_name(column->attcollation))
                : "",
            quote_identifier(NameStr(column->attname)));
    return list.data;
}

/* The keys stand between the two lists. */
static void create(const ScanJob *scan, const char *table, const char *before, const char *after,
                   const char *holds)
{
    execute(psprintf("CREATE TABLE %s AS SELECT %s%s%.*s WITH NO DATA", table, before,
                     empty_source_columns(scan, 0, scan->n_keys),
                     (int)(strlen(after) - strlen(", ")), after));
    execute(psprintf("COMMENT ON TABLE %s IS %s", table,
                     quote_literal_cstr(psprintf("%s %s", holds, scan->description))));
}

/* REPLICA IDENTITY lets rows be revised where all tables are published. */
void schema_create_destination(const ScanJob *scan)
{
    create(scan, scan->destination, "",
           psprintf("%s%s", empty_source_columns(scan, scan->n_keys, scan->n_keys + 1),
                    empty_columns(scan, verdict_columns, lengthof(verdict_columns))),
           "outliers and shifts in");
    execute(scan_sql(scan, "ALTER TABLE {destination} ADD CONSTRAINT " DESTINATION_MARK
                           " CHECK ({.is_outlier} OR {.is_shift}), REPLICA IDENTITY FULL"));
    execute(scan_sql(scan, "CREATE INDEX ON {destination} ({time})"));
}

void schema_create_log(const ScanJob *scan)
{
    execute(scan_sql(
        scan,
        "CREATE TABLE {log} (run bigint PRIMARY KEY, ran_at timestamp with time zone NOT NULL, "
        "scan pg_catalog.text NOT NULL, options pg_catalog.jsonb NOT NULL, "
        "scanned_until {clock} NOT NULL, newest_row {clock}, n_series bigint NOT NULL, "
        "n_rows bigint NOT NULL, n_added bigint NOT NULL, n_removed bigint NOT NULL, rows_read "
        "bigint, scan_notes bigint[], "
        "CONSTRAINT " LOG_MARK " CHECK (run {>} 0))"));
    execute(scan_sql(scan, "COMMENT ON TABLE {log} IS 'runs of esoc_scan'"));
}

static void add_identity(const ScanJob *scan, const char *table, const char *name)
{
    const char *column = quote_identifier(scan_own_name(scan, name));

    execute(psprintf("ALTER TABLE %s ADD PRIMARY KEY (%s)", table, column));
    execute(
        psprintf("ALTER TABLE %s ALTER %s ADD GENERATED BY DEFAULT AS IDENTITY", table, column));
}

/* Every run updates every row. Half-empty pages let that stay within each page, with no vacuum. */
void schema_create_series(const ScanJob *scan)
{
    create(scan, scan->series, "", empty_columns(scan, standing_columns, STANDING_COLUMNS),
           "how far each series is judged, for");
    add_identity(scan, scan->series, "series_id");
    execute(scan_sql(scan, "ALTER TABLE {series} ADD {.learnt_at} timestamp with time zone, ALTER "
                           "{.learnt} SET STORAGE EXTERNAL, "
                           "ALTER {.position} SET STORAGE MAIN, SET (fillfactor = 45), "
                           "ADD CONSTRAINT " SERIES_MARK " CHECK ({.series_id} {>} 0)"));
}

void schema_create_events(const ScanJob *scan)
{
    create(scan, scan->events, "", empty_columns(scan, event_columns, lengthof(event_columns)),
           "incidents in");
    add_identity(scan, scan->events, "event_id");
    execute(scan_sql(scan, "ALTER TABLE {events} ADD CONSTRAINT " EVENTS_MARK
                           " CHECK ({.severity} {>} 0)"));
    execute(scan_sql(scan, "CREATE INDEX ON {events} ({.ended})"));
}

void schema_create_alerts(const ScanJob *scan)
{
    create(scan, scan->alerts, empty_columns(scan, alert_columns, ALERT_COLUMNS_IN_FRONT),
           empty_columns(scan, alert_columns + ALERT_COLUMNS_IN_FRONT,
                         lengthof(alert_columns) - ALERT_COLUMNS_IN_FRONT),
           "what a person is told of");
    execute(scan_sql(
        scan, "ALTER TABLE {alerts} ADD PRIMARY KEY ({.alert_id}), ADD CONSTRAINT " ALERTS_MARK
              " CHECK ({.episode} {<=} {.alert_id})"));
}

static void execute_given(void *statement)
{
    execute(statement);
}

/* Returns false if the caller does not own the table, or a view or the data stands in the way. */
static bool try_to(const char *statement)
{
    return scan_try(execute_given, (void *)statement);
}

bool schema_extend_log(const ScanJob *scan, Oid table)
{
    if (get_attnum(table, "scan_notes") == InvalidAttrNumber &&
        has_privs_of_role(GetUserId(), owner_of(table)))
        try_to(scan_sql(scan, "ALTER TABLE {log} ADD rows_read bigint, ADD scan_notes bigint[]"));
    return get_atttype(table, get_attnum(table, "rows_read")) == INT8OID &&
           get_atttype(table, get_attnum(table, "scan_notes")) == INT8ARRAYOID;
}

bool schema_extend_series(const ScanJob *scan, Oid table)
{
    const char *name = scan_own_name(scan, "alert_memory");

    if (get_attnum(table, name) == InvalidAttrNumber &&
        has_privs_of_role(GetUserId(), owner_of(table)))
        try_to(scan_sql(scan, "ALTER TABLE {series} ADD {.alert_memory} pg_catalog.bytea"));
    return get_atttype(table, get_attnum(table, name)) == BYTEAOID;
}

/* Logical replication copies rows, and not the sequence that numbered them. */
static void catch_up_with_ids(const ScanJob *scan, Oid table, const char *quoted, const char *name)
{
    const char *column = scan_own_name(scan, name);

    if (has_privs_of_role(GetUserId(), owner_of(table)))
        execute(scan_sql(
            scan,
            "SELECT pg_catalog.setval(numbers, highest) FROM (SELECT pg_catalog.max(%s) AS "
            "highest, "
            "pg_catalog.pg_get_serial_sequence(%s, %s)::pg_catalog.regclass AS numbers FROM %s) t "
            "WHERE highest {>} coalesce(pg_catalog.pg_sequence_last_value(numbers), 0)",
            quote_identifier(column), quote_literal_cstr(quoted), quote_literal_cstr(column),
            quoted));
}

/* These columns were the source's, so one among them that the source lacks was renamed. */
static const char *former_name(const ScanJob *scan, Oid table, int n_before, int n_from_source)
{
    for (int number = n_before + 1; number <= n_before + n_from_source; number++) {
        const char *name = get_attname(table, (AttrNumber)number, true);

        if (name && get_attnum(table, name) == number &&
            strcmp(scan_own_name(scan, name), name) == 0)
            return name;
    }
    return NULL;
}

typedef struct Shape {
    Oid type;
    int32 typmod;
    Oid collation;
} Shape;

/* A column may be wider than the source's. A change of type is made only if `may_convert`. */
static void check_column(Oid table, const char *quoted, const char *name, Shape wanted,
                         bool may_convert)
{
    AttrNumber number = get_attnum(table, name);
    const char *column = quote_identifier(name);
    Shape found = {InvalidOid, -1, InvalidOid};

    if (number > 0)
        get_atttypetypmodcoll(table, number, &found.type, &found.typmod, &found.collation);

    bool is_as_wide =
        found.typmod == wanted.typmod || found.typmod < 0 ||
        (wanted.type != NUMERICOID && wanted.typmod >= 0 && wanted.typmod < found.typmod);

    if (found.type == wanted.type && found.collation == wanted.collation && is_as_wide)
        return;

    /* Another scale could round the stored keys. */
    int32 typmod = found.type != wanted.type   ? wanted.typmod
                   : is_as_wide                ? found.typmod
                   : wanted.type == NUMERICOID ? -1
                                               : wanted.typmod;
    const char *type = format_type_extended(wanted.type, typmod,
                                            FORMAT_TYPE_TYPEMOD_GIVEN | FORMAT_TYPE_FORCE_QUALIFY);
    const char *collate = OidIsValid(wanted.collation) && wanted.collation != DEFAULT_COLLATION_OID
                              ? psprintf(" COLLATE %s", generate_collation_name(wanted.collation))
                              : "";
    const char *statement =
        number <= 0
            ? psprintf("ALTER TABLE %s ADD %s %s%s", quoted, column, type, collate)
            : psprintf("ALTER TABLE %s ALTER %s TYPE %s%s%s", quoted, column, type, collate,
                       found.type == wanted.type ? "" : psprintf(" USING %s::%s", column, type));

    if (!((found.type == wanted.type || (may_convert && number > 0)) && try_to(statement)))
        ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
                errmsg("table %s needs a column \"%s\" of type %s%s", quoted, name, type, collate),
                errhint("Run \"%s\", or drop the table to scan afresh.", statement));
}

static void check(const ScanJob *scan, Oid table, const char *quoted, bool is_destination,
                  const Column *columns, int count)
{
    for (int k = 0; k < scan->n_keys + is_destination; k++) {
        const FormData_pg_attribute *column = &scan->columns[k];
        const char *former =
            get_attnum(table, NameStr(column->attname)) > 0
                ? NULL
                : former_name(scan, table, columns == alert_columns ? ALERT_COLUMNS_IN_FRONT : 0,
                              scan->n_keys + is_destination);
        const char *rename =
            former ? psprintf("ALTER TABLE %s RENAME %s TO %s", quoted, quote_identifier(former),
                              quote_identifier(NameStr(column->attname)))
                   : NULL;

        /* The alerts follow the other tables, which have passed this check. */
        if (rename && !(columns == alert_columns && try_to(rename)))
            ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
                    errmsg("table %s needs a column \"%s\"", quoted, NameStr(column->attname)),
                    errhint("Run \"%s\", or drop the table to scan afresh.", rename));
        check_column(table, quoted, NameStr(column->attname),
                     (Shape){column->atttypid, column->atttypmod, column->attcollation},
                     !is_destination);
    }
    for (int k = 0; k < count; k++)
        check_column(
            table, quoted, scan_own_name(scan, columns[k].name),
            (Shape){type_of(scan, &columns[k]), -1, get_typcollation(type_of(scan, &columns[k]))},
            !is_destination);
}

void schema_check_destination(const ScanJob *scan, Oid table)
{
    check(scan, table, scan->destination, true, verdict_columns, lengthof(verdict_columns));
}

void schema_check_series(const ScanJob *scan, Oid table)
{
    check(scan, table, scan->series, false, standing_columns, STANDING_COLUMNS);
    catch_up_with_ids(scan, table, scan->series, "series_id");
}

void schema_check_events(const ScanJob *scan, Oid table)
{
    check(scan, table, scan->events, false, event_columns, lengthof(event_columns));
    catch_up_with_ids(scan, table, scan->events, "event_id");
}

void schema_check_alerts(const ScanJob *scan, Oid table)
{
    check(scan, table, scan->alerts, false, alert_columns, lengthof(alert_columns));
}
