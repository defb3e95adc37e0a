#include "pg/scan/alert_rows.h"

#include "catalog/pg_type.h"
#include "mb/pg_wchar.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "alerts/message.h"
#include "pg/events.h"

/* In bytes, for each part of a message's subject. */
#define LONGEST_NAME 100

static const char *const status_names[] = {"firing", "worse", "resolved"};

Batch *alert_rows_create(const ScanJob *scan)
{
    static const Column columns[] = {
        {"id", INT8OID},         {"episode", INT8OID},    {"status", TEXTOID},
        {"kind", TEXTOID},       {"started", CLOCK_OID},  {"ended", CLOCK_OID},
        {"value", FLOAT8OID},    {"expected", FLOAT8OID}, {"change", FLOAT8OID},
        {"severity", FLOAT8OID}, {"rank", INT4OID},       {"message", TEXTOID},
    };

    return BATCH_CREATE(scan, "raised", columns);
}

/* Keys come from the data, and a message must stay one short line whatever they hold. */
static void append_name(StringInfo text, const char *name)
{
    int length = (int)strlen(name);
    int kept = pg_mbcliplen(name, length, LONGEST_NAME);

    for (int k = 0; k < kept; k++)
        appendStringInfoChar(text, (unsigned char)name[k] < ' ' || name[k] == 0x7f ? ' ' : name[k]);
    appendStringInfoString(text, kept < length ? "..." : "");
}

/* "web2" speaks for itself, but "7" needs its column's name. */
static void append_key(StringInfo text, const FormData_pg_attribute *column, Fields key)
{
    Oid output;
    bool is_varlena;

    getTypeOutputInfo(column->atttypid, &output, &is_varlena);

    const char *name = key.nulls[0] ? NULL : OidOutputFunctionCall(output, key.values[0]);

    if (!name || column->atttypid == BOOLOID || !name[strspn(name, "0123456789.+-: ")]) {
        append_name(text, NameStr(column->attname));
        appendStringInfoChar(text, ' ');
    }
    append_name(text, !name ? "NULL" : *name ? name : "''");
}

static text *message_of(const ScanJob *scan, Fields keys, const Alert *alert, double history)
{
    StringInfoData line;

    initStringInfo(&line);
    append_name(&line, scan->definition ? TextDatumGetCString(keys.values[0])
                                        : get_attname(scan->source_id, scan->value_number, false));
    appendStringInfoString(&line, " of ");
    for (int key = scan_first_row_key(scan); key < scan->n_keys; key++) {
        appendStringInfoString(&line, key > scan_first_row_key(scan) ? ", " : "");
        append_key(&line, &scan->columns[key], fields_after(keys, key));
    }
    if (!scan_has_groups(scan))
        append_name(&line, get_rel_name(scan->source_id));
    appendStringInfo(&line, " %s", alert_predicate(alert, history).text);
    return cstring_to_text(line.data);
}

void alert_rows_add(const ScanJob *scan, Batch *rows, Fields keys, const Alert *alert,
                    double history)
{
    const Incident *event = &alert->event;
    double change = incident_change(event);
    Datum values[] = {
        Int64GetDatum(alert->id),
        Int64GetDatum(alert->episode),
        CStringGetTextDatum(status_names[alert->status]),
        CStringGetTextDatum(event_names[event->kind]),
        TimestampGetDatum(event->first.time),
        TimestampGetDatum(event->last.time),
        Float8GetDatum(event->value),
        Float8GetDatum(event->expected),
        Float8GetDatum(change),
        Float8GetDatum(incident_severity(event)),
        Int32GetDatum(alert->rank),
        PointerGetDatum(message_of(scan, keys, alert, history)),
    };
    bool nulls[lengthof(values)] = {
        [5] = event->lasts, isnan(event->value), isnan(event->expected), isnan(change)};

    batch_add(rows, keys, values, nulls);
}

void alert_rows_store(const ScanJob *scan, Batch *rows, int64 run)
{
    if (batch_count(rows) == 0)
        return;
    batch_publish(rows);
    scan_execute(
        scan_sql(scan,
                 "INSERT INTO {alerts} ({.run}, {.raised_at}, {each @, }{.alert_id}, {.episode}, "
                 "{.status}, {.kind}, {.started}, {.ended}, {.value}, {.expected}, {.change}, "
                 "{.severity}, {.rank}, {.message}) SELECT %s, {ran_at}, * FROM raised",
                 psprintf(INT64_FORMAT, run)),
        NULL);
}

char *alert_rows_open(const ScanJob *scan)
{
    return scan_sql(
        scan,
        "(SELECT * FROM (SELECT {each a.@ AS k#, }a.{.episode} AS episode, a.{.status} AS status, "
        "a.{.kind} AS kind, a.{.started} AS started, a.{.ended} AS ended, a.{.value} AS value, "
        "a.{.expected} AS expected, a.{.severity} AS severity, pg_catalog.row_number() OVER "
        "(PARTITION BY {each a.@, }true ORDER BY a.{.alert_id} DESC) AS place FROM {alerts} a) a "
        "WHERE place {=} 1 AND status {<>} 'resolved' AND pg_catalog.isfinite(started))");
}

static double number_in(Fields fields, int column)
{
    return fields.nulls[column] ? NAN : DatumGetFloat8(fields.values[column]);
}

Alert alert_in(Fields fields)
{
    Timestamp started = DatumGetTimestamp(fields.values[2]);
    Timestamp ended = fields.nulls[3] ? started : DatumGetTimestamp(fields.values[3]);
    Incident event = {
        .first = {1, started},
        .last = {1, TIMESTAMP_NOT_FINITE(ended) ? started : ended},
        .value = number_in(fields, 4),
        .expected = number_in(fields, 5),
        .excess = exp2(number_in(fields, 6) - 1),
        .lasts = fields.nulls[3],
    };

    for (int kind = 0; !fields.nulls[1] && kind < EVENT_KINDS; kind++)
        if (strcmp(TextDatumGetCString(fields.values[1]), event_names[kind]) == 0)
            event.kind = kind;
    return (Alert){.episode = Max(DatumGetInt64(fields.values[0]), 1), .event = event};
}

/* Clean-ups take the oldest, and the ids have no holes. */
char *alert_rows_cleaned_until(const ScanJob *scan)
{
    return scan_sql(scan,
                    "(SELECT CASE WHEN {.alert_id} {>} 1 THEN {.started} ELSE '-infinity' END "
                    "FROM {alerts} ORDER BY {.alert_id} LIMIT 1)");
}
