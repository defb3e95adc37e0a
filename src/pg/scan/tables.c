/* Finding a scan's tables, making those that are missing, and logging its runs. */
#include "pg/scan/schema.h"

#include "catalog/namespace.h"
#include "catalog/pg_constraint.h"
#include "catalog/pg_type.h"
#include "common/hashfn.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/rls.h"
#include "utils/syscache.h"
#include "utils/varlena.h"

/* "esoc", as the first half of the advisory locks' keys. */
#define LOCK_CLASS 0x65736f63
#define HASH_DIGITS 8

typedef struct Place {
    Oid schema;
    const char *name;
} Place;

typedef struct Table {
    const char *quoted;
    Oid id; /* InvalidOid if there is none */
    bool is_ours;
} Table;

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

static _Noreturn void refuse_table(const char *name, bool is_a_scans, const char *detail)
{
    ereport(
        ERROR, errcode(ERRCODE_DUPLICATE_TABLE),
        errmsg("relation %s exists and does not belong to this scan", name),
        errdetail("%s", detail),
        errhint("Give another destination%s.", is_a_scans ? ", or drop it to scan afresh" : ""));
}

/* The lock keeps it as it is found. */
static Table find_table(Place place, const char *suffix, const char *mark)
{
    const char *name = *suffix ? with_suffix(place.name, suffix) : place.name;
    Table table = {quote_qualified_identifier(get_namespace_name_or_temp(place.schema), name),
                   get_relname_relid(name, place.schema), false};

    if (OidIsValid(table.id)) {
        LockRelationOid(table.id, AccessShareLock);

        char kind = get_rel_relkind(table.id);

        table.is_ours = (kind == RELKIND_RELATION || kind == RELKIND_PARTITIONED_TABLE) &&
                        OidIsValid(get_relation_constraint_oid(table.id, mark, true));
    }
    return table;
}

static void require_ours(Table table)
{
    if (OidIsValid(table.id) && !table.is_ours)
        refuse_table(table.quoted, false,
                     "It was not created by this version of esoc_scan or an earlier one.");
}

/* `described` gets what that run scanned, or NULL. */
static ScanRun last_run(const ScanJob *scan, const char **described)
{
    scan_execute(scan_sql(scan, "SELECT run::bigint, scanned_until::{clock}, newest_row::{clock}, "
                                "scan FROM {log} ORDER BY 1 DESC LIMIT 1"),
                 NULL, NULL);
    *described =
        SPI_processed ? SPI_getvalue(SPI_tuptable->vals[0], SPI_tuptable->tupdesc, 4) : NULL;
    return (ScanRun){scan_result(1, 0), scan_result(2, DT_NOBEGIN),
                     .newest_row = scan_result(3, DT_NOBEGIN)};
}

static bool may_create_in(Oid schema)
{
    return isTempNamespace(schema) ||
           DatumGetBool(DirectFunctionCall2(has_schema_privilege_id, ObjectIdGetDatum(schema),
                                            CStringGetTextDatum("CREATE")));
}

/* Why this caller cannot use or make the table; NULL if they can. */
static const char *obstacle_to(const ScanJob *scan, Table table, Oid schema)
{
    AclMode needed = ACL_SELECT | ACL_INSERT | ACL_UPDATE | ACL_DELETE;

    if (!OidIsValid(table.id) && scan->hides_rows && scan->follows_the_log)
        return psprintf("Only a role that sees all rows of %s can create it.", scan->source);
    if (!OidIsValid(table.id))
        return may_create_in(schema) ? NULL : "This role may not create it.";
    if (!table.is_ours)
        return "A relation of that name was not created by this version of esoc_scan or an earlier "
               "one.";
    if (pg_class_aclmask(table.id, GetUserId(), needed, ACLMASK_ALL) != needed)
        return "This role needs SELECT, INSERT, UPDATE and DELETE on it.";
    return check_enable_rls(table.id, InvalidOid, true) == RLS_ENABLED
               ? "Row security hides rows of it from this role."
               : NULL;
}

/* An administrator's trial run must not leave tables that the scheduled role cannot use. */
static void give_to_owner_of(Oid destination, const char *quoted)
{
    HeapTuple tuple = SearchSysCache1(RELOID, ObjectIdGetDatum(destination));
    Oid owner = ((Form_pg_class)GETSTRUCT(tuple))->relowner;

    ReleaseSysCache(tuple);
    if (owner != GetUserId() && superuser())
        scan_execute(psprintf("ALTER TABLE %s OWNER TO %s", quoted,
                              quote_identifier(GetUserNameFromId(owner, false))),
                     NULL, NULL);
}

/* A scan that an earlier release could run goes on without them, if it must. */
static void open_series_and_events(ScanJob *scan, Place place, Table destination,
                                   bool is_the_same_scan)
{
    Table both[] = {find_table(place, "_series", SERIES_MARK),
                    find_table(place, "_events", EVENTS_MARK)};

    scan->follows_the_log = OidIsValid(destination.id) && !both[0].is_ours && !both[1].is_ours;
    for (size_t k = 0; k < lengthof(both); k++) {
        const char *obstacle = obstacle_to(scan, both[k], place.schema);

        if (!OidIsValid(destination.id))
            require_ours(both[k]);
        if (obstacle) {
            ereport(WARNING,
                    errmsg("the scan cannot use %s, so it keeps no states and no events",
                           both[k].quoted),
                    errdetail("%s", obstacle));
            scan->follows_the_log = true;
            return;
        }
    }
    scan->series = both[0].quoted;
    scan->events = both[1].quoted;
    for (size_t k = 0; k < lengthof(both); k++) {
        /* Whoever dropped the destination wants it filled again, perhaps by other keys. */
        if (OidIsValid(both[k].id) && !OidIsValid(destination.id)) {
            scan_execute(
                psprintf(is_the_same_scan ? "DELETE FROM %s" : "DROP TABLE %s", both[k].quoted),
                NULL, NULL);
            both[k].id = is_the_same_scan ? both[k].id : InvalidOid;
        }
        if (OidIsValid(both[k].id)) {
            (k ? schema_check_events : schema_check_series)(scan, both[k].id);
            continue;
        }
        (k ? schema_create_events : schema_create_series)(scan);
        if (OidIsValid(destination.id))
            give_to_owner_of(destination.id, both[k].quoted);
    }
}

ScanRun scan_open_tables(ScanJob *scan, Oid source, Name value, text *name)
{
    Place place = place_of(source, value, name);
    const char *described;

    /* By name, since the first two runs may race to create it. */
    DirectFunctionCall2(
        pg_advisory_xact_lock_int4, Int32GetDatum(LOCK_CLASS),
        UInt32GetDatum(hash_combine(place.schema, string_hash(place.name, NAMEDATALEN))));
    AcceptInvalidationMessages();

    Table destination = find_table(place, "", DESTINATION_MARK);
    Table log = find_table(place, "_runs", LOG_MARK);

    scan->destination = destination.quoted;
    scan->log = log.quoted;
    require_ours(destination);
    require_ours(log);
    if (OidIsValid(destination.id) && !OidIsValid(log.id))
        refuse_table(scan->destination, true,
                     psprintf("Its log of runs, %s, is missing.", scan->log));
    if (!OidIsValid(destination.id))
        schema_create_destination(scan);
    if (!OidIsValid(log.id))
        schema_create_log(scan);

    ScanRun last = last_run(scan, &described);
    bool is_the_same = described && strcmp(described, scan->description) == 0;

    if (OidIsValid(destination.id) && described && !is_the_same)
        refuse_table(
            scan->destination, true,
            psprintf("It holds the flags for %s, not for %s.", described, scan->description));
    if (OidIsValid(destination.id))
        schema_check_destination(scan, destination.id);
    else
        last = (ScanRun){last.number, DT_NOBEGIN, .newest_row = DT_NOBEGIN};
    open_series_and_events(scan, place, destination, is_the_same);
    return last;
}

/* Under a snapshot from before the last run, the number is taken, and the scan fails whole. */
void scan_log_run(const ScanJob *scan, const ScanRun *run)
{
    Parameters parameters = scan_span(scan, run->scanned_until, run->newest_row);

    parameters_add(&parameters, JSONBOID, scan->options_json);
    parameters_add(&parameters, TEXTOID, CStringGetTextDatum(scan->description));
    scan_execute(
        scan_sql(scan,
                 "INSERT INTO {log} (ran_at, scan, options, scanned_until, newest_row, run, "
                 "n_series, n_rows, n_added, n_removed) "
                 "VALUES (pg_catalog.now(), $4, $3, $1, %s, %s) ON CONFLICT DO NOTHING",
                 TIMESTAMP_IS_NOBEGIN(run->newest_row) ? "NULL" : "$2",
                 psprintf(INT64_FORMAT ", " INT64_FORMAT ", " INT64_FORMAT ", " INT64_FORMAT
                                       ", " INT64_FORMAT,
                          run->number, run->n_series, run->n_rows, run->n_added, run->n_removed)),
        &parameters, NULL);
    if (SPI_processed == 0)
        ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
                errmsg("cannot see the last run in %s", scan->log),
                errhint("Let this role read all of its rows."));
}
