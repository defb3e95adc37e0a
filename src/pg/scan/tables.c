#include "pg/scan/tables.h"

#include "common/hashfn.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/rls.h"

#include "pg/scan/attached_code.h"
#include "pg/scan/audience.h"
#include "pg/scan/log.h"
#include "pg/scan/roles.h"
#include "pg/scan/schema.h"
#include "pg/scan/source.h"

/* "esoc", as the first half of the advisory locks' keys. */
#define LOCK_CLASS 0x65736f63
#define WATCH_FLAGS "_flags"
#define TO_APPEND (ACL_SELECT | ACL_INSERT)
#define TO_REVISE (TO_APPEND | ACL_UPDATE | ACL_DELETE)

static _Noreturn void refuse_table(const ScanJob *scan, const char *name, bool is_a_scans,
                                   const char *detail)
{
    ereport(ERROR, errcode(ERRCODE_DUPLICATE_TABLE),
            errmsg("relation %s exists and does not belong to this scan", name),
            errdetail("%s", detail),
            errhint("Give another %s%s.", scan->definition ? "name" : "destination",
                    is_a_scans ? ", or drop it to scan afresh" : ""));
}

static Table find_destination(const ScanJob *scan, Place place)
{
    return place_find_table(place, scan->definition ? WATCH_FLAGS : "", DESTINATION_MARK);
}

static void require_ours(const ScanJob *scan, Table table)
{
    if (OidIsValid(table.id) && !table.is_ours)
        refuse_table(scan, table.quoted, false,
                     "It was not created by this version of esoc_scan or an earlier one.");
}

/* An administrator's run makes the missing tables even of a role that may not. */
static Oid creator_in(const ScanJob *scan, Oid schema)
{
    return superuser_arg(scan->caller) && !role_may_in_schema(scan->writer, schema, ACL_CREATE)
               ? scan->caller
               : scan->writer;
}

/* Why this run cannot use or make the table; NULL if it can. */
static const char *obstacle_to(const ScanJob *scan, Table table, Oid schema, AclMode needed)
{
    if (!OidIsValid(table.id) && scan->hides_rows && scan->follows_the_log)
        return psprintf("Only a role that sees all rows of %s can create it.", scan->source);
    if (!OidIsValid(table.id))
        return role_may_in_schema(creator_in(scan, schema), schema, ACL_CREATE)
                   ? NULL
                   : "This role may not create it.";
    if (!table.is_ours)
        return "A relation of that name was not created by this version of esoc_scan or an earlier "
               "one.";
    if (pg_class_aclmask(table.id, GetUserId(), needed, ACLMASK_ALL) != needed)
        return needed == TO_APPEND ? "This role needs SELECT and INSERT on it."
                                   : "This role needs SELECT, INSERT, UPDATE and DELETE on it.";
    return check_enable_rls(table.id, InvalidOid, true) == RLS_ENABLED
               ? "Row security hides rows of it from this role."
               : NULL;
}

/* A table's name and marks prove nothing, since any role can make one that has them. */
static void require_fit_owner(const ScanJob *scan, Table table, Oid user)
{
    Oid owner = owner_of(table.id);
    /* The run then reads as that role, so the source's owner gets what they set up. */
    bool reads_own = owner == scan->writer && has_privs_of_role(owner, owner_of(scan->source_id));

    if (!is_member_of_role(owner, user) &&
        (!audience_may_read(scan, owner) || (!reads_own && audience_misses_rows(scan, owner))))
        refuse_table(
            scan, table.quoted, true,
            psprintf("Its owner, %s, may not read all of %s.", role_name(owner), scan->source));
}

static void require_safe_to_write(const ScanJob *scan, Table table)
{
    const char *code = code_run_by_writing(table.id, scan->writer);

    if (code)
        ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
                errmsg("cannot write to %s without running another role's code", table.quoted),
                errdetail("A role with fewer rights than %s controls %s.", role_name(scan->writer),
                          code),
                errhint("Drop that, or give the scan's tables and the functions that they use to "
                        "one role, whose rights the caller has."));
}

static void open_table(const ScanJob *scan, Table table, bool has_values)
{
    require_fit_owner(scan, table, scan->writer);
    require_safe_to_write(scan, table);
    if (has_values)
        audience_follow_row_security(scan, table.id, false);
}

static void create_table(const ScanJob *scan, Place place, Table table, bool has_values,
                         void (*create)(const ScanJob *scan))
{
    Identity writer = role_enter(creator_in(scan, place.schema));

    create(scan);
    table.id = get_relname_relid(table.name, place.schema);
    audience_trim_grants(scan, table.id, table.quoted);
    if (has_values)
        audience_follow_row_security(scan, table.id, true);
    if (GetUserId() != scan->writer)
        scan_execute(psprintf("ALTER TABLE %s OWNER TO %s", table.quoted, role_name(scan->writer)),
                     NULL);
    role_leave(writer);
    require_safe_to_write(scan, table);
}

/* A scan that an earlier release could run goes on without them, if it must. */
static void open_series_and_events(ScanJob *scan, Place place, Table destination,
                                   bool is_the_same_scan)
{
    Table both[] = {place_find_table(place, "_series", SERIES_MARK),
                    place_find_table(place, "_events", EVENTS_MARK)};

    scan->follows_the_log =
        !scan->definition && OidIsValid(destination.id) && !both[0].is_ours && !both[1].is_ours;
    for (size_t k = 0; k < lengthof(both); k++) {
        const char *obstacle = obstacle_to(scan, both[k], place.schema, TO_REVISE);

        if (!OidIsValid(destination.id))
            require_ours(scan, both[k]);
        if (obstacle && scan->definition)
            ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
                    errmsg("the watch cannot use %s", both[k].quoted), errdetail("%s", obstacle));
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
        if (OidIsValid(both[k].id))
            open_table(scan, both[k], true);
        /* Whoever dropped the destination wants it filled again, perhaps by other keys. */
        if (OidIsValid(both[k].id) && !OidIsValid(destination.id)) {
            scan_execute(
                psprintf(is_the_same_scan ? "DELETE FROM %s" : "DROP TABLE %s", both[k].quoted),
                NULL);
            both[k].id = is_the_same_scan ? both[k].id : InvalidOid;
        }
        if (OidIsValid(both[k].id))
            (k ? schema_check_events : schema_check_series)(scan, both[k].id);
        else
            create_table(scan, place, both[k], true,
                         k ? schema_create_events : schema_create_series);
    }
}

/* A scan goes on without it if it must, since users of earlier releases may have taken its name. */
static void open_alerts(ScanJob *scan, Place place, Table destination, bool is_the_same_scan,
                        ScanRun *last)
{
    Table alerts = place_find_table(place, "_alerts", ALERTS_MARK);
    Oid series = place_find_table(place, "_series", SERIES_MARK).id;
    const char *obstacle = obstacle_to(scan, alerts, place.schema, TO_APPEND);

    if (!obstacle &&
        !((OidIsValid(alerts.id) || has_privs_of_role(scan->writer, owner_of(series))) &&
          schema_extend_series(scan, series)))
        obstacle = psprintf("The owner of %s must run the scan once.", scan->series);
    if (obstacle) {
        ereport(WARNING, errmsg("the scan cannot use %s, so it raises no alerts", alerts.quoted),
                errdetail("%s", obstacle));
        return;
    }
    scan->alerts = alerts.quoted;
    if (OidIsValid(alerts.id)) {
        open_table(scan, alerts, true);
        if (OidIsValid(destination.id) || is_the_same_scan) {
            schema_check_alerts(scan, alerts.id);
            return;
        }
        /* Its readers go on from the last id that they have seen. */
        scan_execute(psprintf("SELECT pg_catalog.max(%s)::bigint FROM %s",
                              quote_identifier(get_attname(alerts.id, 1, false)), scan->alerts),
                     NULL);
        last->notes[RUN_LAST_ALERT] = Max(last->notes[RUN_LAST_ALERT], scan_result(1, 0));
        scan_execute(scan_sql(scan, "DROP TABLE {alerts}"), NULL);
    }
    scan->alerts_are_new = true;
    create_table(scan, place, alerts, true, schema_create_alerts);
    if (OidIsValid(destination.id))
        audience_copy(scan, destination.id, get_relname_relid(alerts.name, place.schema));
}

/*
 * A run only ever gives rights up. It acts as the tables' owner if the caller has that role's
 * rights, so that what the owner attached to them gains none, and reads only what the owner can.
 */
static void choose_roles(ScanJob *scan, Table existing)
{
    Oid source_owner = owner_of(scan->source_id);

    scan->caller = scan->writer = GetUserId();
    if (existing.is_ours && has_privs_of_role(scan->caller, owner_of(existing.id))) {
        scan->writer = owner_of(existing.id);
        require_fit_owner(scan, existing, scan->caller);
    }
    scan->reader = has_privs_of_role(scan->writer, source_owner) &&
                           code_is_run_by_reading(scan->source_id, scan->writer)
                       ? source_owner
                       : scan->writer;
}

void scan_claim_place(ScanJob *scan, Place place)
{
    /* By name, since the first two runs may race to create it. */
    DirectFunctionCall2(
        pg_advisory_xact_lock_int4, Int32GetDatum(LOCK_CLASS),
        UInt32GetDatum(hash_combine(place.schema, string_hash(place.name, NAMEDATALEN))));
    AcceptInvalidationMessages();

    Table destination = find_destination(scan, place);

    choose_roles(scan, OidIsValid(destination.id) ? destination
                                                  : place_find_table(place, "_runs", LOG_MARK));
}

ScanRun scan_open_tables(ScanJob *scan, Place place)
{
    Table destination = find_destination(scan, place);
    Table log = place_find_table(place, "_runs", LOG_MARK);
    const char *described;

    scan->depends_on_reader = audience_misses_rows(scan, ANY_ROLE);
    scan->hides_rows = audience_misses_rows(scan, scan->writer);
    scan->destination = destination.quoted;
    scan->log = log.quoted;
    require_ours(scan, destination);
    require_ours(scan, log);
    if (OidIsValid(destination.id) && !OidIsValid(log.id))
        refuse_table(scan, scan->destination, true,
                     psprintf("Its log of runs, %s, is missing.", scan->log));
    if (OidIsValid(log.id))
        open_table(scan, log, false);
    else
        create_table(scan, place, log, false, schema_create_log);
    scan->log_has_notes = schema_extend_log(scan, get_relname_relid(log.name, place.schema));

    ScanRun last = log_last_run(scan, &described);
    bool is_the_same = described && strcmp(described, scan->description) == 0;

    last.alerted_until = is_the_same ? last.newest_row : DT_NOBEGIN;

    /* A scan and a watch of one name would share all tables but their flags. */
    Table held =
        OidIsValid(destination.id)
            ? destination
            : place_find_table(place, scan->definition ? "" : WATCH_FLAGS, DESTINATION_MARK);

    if (held.is_ours && described && !is_the_same &&
        (OidIsValid(destination.id) || description_is_of_watch(described) != !!scan->definition))
        refuse_table(
            scan, held.quoted, true,
            psprintf("It holds the flags for %s, not for %s.", described, scan->description));
    if (OidIsValid(destination.id)) {
        open_table(scan, destination, true);
        schema_check_destination(scan, destination.id);
    } else {
        create_table(scan, place, destination, true, schema_create_destination);
        last = (ScanRun){last.number, DT_NOBEGIN, DT_NOBEGIN, last.alerted_until,
                         .notes[RUN_LAST_ALERT] = last.notes[RUN_LAST_ALERT]};
    }
    open_series_and_events(scan, place, destination, is_the_same);
    if (scan->series)
        open_alerts(scan, place, destination, is_the_same, &last);
    return last;
}
