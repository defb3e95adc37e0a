/*
 * A series' memory of its episodes is a column of the series table, which is only a cache. Where it
 * is lost, the alerts table tells which episodes are open.
 */
#include "pg/scan/alerting.h"

#include "catalog/pg_type.h"

#include "alerts/memory.h"
#include "alerts/rule.h"
#include "pg/scan/alert_rows.h"
#include "pg/scan/judge.h"
#include "pg/state.h"

/* A report on its way through a batch. */
typedef struct Packet {
    Report report;
    bool was_stored;     /* the series had a row */
    bool was_blank;      /* and no incident yet */
    bool was_remembered; /* or should have a memory */
    int64 old_until;     /* for a memory that begins now */
    Timestamp forgotten_at;
    Incident incidents[];
} Packet;

/* The columns after the keys, in the query of run_rule(). */
enum ReportColumn { PACKET, SERIES_ID, MEMORY, HIGHEST_ID, CLEANED_UNTIL, LATEST_ALERT };

typedef struct Attempt {
    const Alerting *alerting;
    const ScanRun *run;
    AlertRule rule;
    bool tells_young_deaths;
    bool recalls;
    bool needs_recall;
    int64 last_id;
    Batch *alerts;
    Batch *memories;
} Attempt;

static bool may_have_lost_memories(const Alerting *alerting)
{
    return !alerting->scan->alerts_are_new &&
           (alerting->overview->has_lost_series || alerting->overview->is_first);
}

Alerting alerting_create(const ScanJob *scan, const Overview *overview, const ScanRun *last)
{
    static const Column columns[] = {{"packet", BYTEAOID}};

    return (Alerting){scan, overview, last, BATCH_CREATE(scan, "reports", columns)};
}

static void add_packet(Alerting *alerting, Fields keys, const Packet *packet)
{
    size_t size = sizeof(Packet) + packet->report.n_incidents * sizeof(Incident);

    batch_add(alerting->reports, keys,
              (Datum[]){PointerGetDatum(bytea_of((Bytes){(const uint8_t *)packet, size}))}, NULL);
}

/* What a release without alerts has seen, it has announced as events. */
static int64 announced_until(const Alerting *alerting, const Standing *before)
{
    if (before->id != 0)
        return before->notes[NOTE_ALERTING] == ALERTING_UNKNOWN
                   ? before->newest_row + standing_is_silent(before)
                   : DT_NOBEGIN;
    return alerting->scan->alerts_are_new ? alerting->last->alerted_until : DT_NOBEGIN;
}

void alerting_add(Alerting *alerting, Fields keys, const Standing *before, Standing *after,
                  const Reach *reach, const Verdicts *verdicts)
{
    const ScanJob *scan = alerting->scan;
    int64 *state = &after->notes[NOTE_ALERTING];

    if (!scan->alerts)
        return;
    if (before->id == 0 && verdicts->n_incidents == 0 && !may_have_lost_memories(alerting))
        *state = ALERTING_BLANK;
    if (after->has_failed ||
        (verdicts->n_incidents == 0 && (*state == ALERTING_BLANK || *state == ALERTING_CALM)))
        return;

    Packet *packet = palloc0(sizeof(Packet) + verdicts->n_incidents * sizeof(Incident));
    Timestamp seen = before->id != 0 ? reach->seen_until : alerting->last->alerted_until;

    *packet = (Packet){
        .report = {.has_history = verdicts->learnt.size > 0,
                   .seen_until = TIMESTAMP_IS_NOBEGIN(seen) ? after->newest_row
                                                            : Min(seen, after->newest_row),
                   .revised_after = reach->revises_after,
                   .newest = after->newest_row,
                   .step = after->spacing,
                   .age = standing_lifetime(after),
                   .history = history_for(scan, after->spacing)},
        .was_stored = before->id != 0,
        .was_blank = before->notes[NOTE_ALERTING] == ALERTING_BLANK,
        .was_remembered = *state != ALERTING_UNKNOWN && *state != ALERTING_BLANK,
        .old_until = announced_until(alerting, before),
        .forgotten_at =
            time_after(after->newest_row, time_remembered(scan, alerting->overview, after)),
    };
    memcpy(packet->incidents, verdicts->incidents, verdicts->n_incidents * sizeof(Incident));
    packet->report.n_incidents = verdicts->n_incidents;
    add_packet(alerting, keys, packet);
}

void alerting_add_ended(Alerting *alerting, Batch *forgetting)
{
    const ScanJob *scan = alerting->scan;
    Fields row;

    for (int64 k = 0; scan->alerts && batch_next(forgetting, k == 0, &row); k++)
        if (DatumGetInt64(row.values[scan->n_keys + 1]) == ALERTING_TOLD)
            add_packet(
                alerting, row,
                &(Packet){.report.has_ended = true, .was_stored = true, .was_remembered = true});
}

static Packet *packet_in(Datum datum)
{
    Bytes bytes = bytes_of(datum);
    Packet *packet = memcpy(palloc(bytes.size), bytes.data, bytes.size);

    packet->report.incidents = packet->incidents;
    return packet;
}

/* Nothing begins after one. */
static const Incident *lasting_silence(const Report *report)
{
    const Incident *last = report->n_incidents ? &report->incidents[report->n_incidents - 1] : NULL;

    return last && last->kind == EVENT_SILENCE && last->lasts ? last : NULL;
}

/* Only what is still going on is news. In a first run the other series show what time it is. */
static AlertMemory first_memory(const Attempt *attempt, const Packet *packet)
{
    const Report *report = &packet->report;
    const Incident *silence = lasting_silence(report);
    Timestamp present =
        silence ? silence->last.time
                : time_before(attempt->run->newest_row, attempt->rule.shortest_wait * report->step);

    /* Earlier runs have seen that series, and found nothing. */
    if (packet->was_blank)
        return (AlertMemory){.old_until = DT_NOBEGIN, .news_from = DT_NOBEGIN};
    return (AlertMemory){
        .old_until = packet->old_until,
        .news_from = report->seen_until == report->newest ? Max(present, report->newest)
                                                          : report->seen_until,
    };
}

static AlertMemory recalled_memory(const Attempt *attempt, const Packet *packet, Fields fields)
{
    const ScanRun *last = attempt->alerting->last;
    AlertMemory memory = first_memory(attempt, packet);

    /* Whether an incident was told cannot be known where a clean-up has reached. */
    if (!fields.nulls[CLEANED_UNTIL])
        memory.old_until = Max(memory.old_until, DatumGetTimestamp(fields.values[CLEANED_UNTIL]));
    else if (last->notes[RUN_LAST_ALERT] > 0)
        memory.old_until = Max(memory.old_until, last->alerted_until + 1);
    if (!fields.nulls[LATEST_ALERT]) {
        Alert latest = alert_in(fields_after(fields, LATEST_ALERT));

        alerts_recall(&latest, &memory);
    }
    return memory;
}

/* It is no news that a series ends where series commonly do, or ended long before the others. */
static bool has_ended_as_expected(const Attempt *attempt, const Packet *packet,
                                  const AlertMemory *memory)
{
    return lasting_silence(&packet->report) && !(memory->is_open && memory->episode.told_silence) &&
           ((packet->report.age < YOUNG_LIFE && !attempt->tells_young_deaths) ||
            packet->forgotten_at < attempt->run->newest_row);
}

static void decide(Attempt *attempt, Fields keys, const Packet *packet, AlertMemory *memory)
{
    Host host = backend_host(CurrentMemoryContext);
    Alerts alerts = {&host, .last_id = attempt->last_id};

    alerts_decide(&attempt->rule, &packet->report, memory, &alerts);
    for (int k = 0; k < alerts.count; k++)
        alert_rows_add(attempt->alerting->scan, attempt->alerts, keys, &alerts.items[k],
                       lesser(packet->report.age, packet->report.history));
    attempt->last_id = alerts.last_id;
}

static void remember(Attempt *attempt, Fields row, Bytes stored, AlertMemory *memory)
{
    Host host = backend_host(CurrentMemoryContext);
    Codec codec = codec_writer(&host);
    int64 state = !memory->is_open          ? ALERTING_CALM
                  : memory->episode.id != 0 ? ALERTING_TOLD
                                            : ALERTING_WAITING;

    code_alert_memory(&codec, memory);

    Bytes bytes = codec_bytes(&codec);

    if (!stored.data || bytes.size != stored.size ||
        memcmp(bytes.data, stored.data, bytes.size) != 0)
        batch_add(attempt->memories, row,
                  (Datum[]){row.values[attempt->alerting->scan->n_keys + SERIES_ID],
                            Int64GetDatum(state), PointerGetDatum(bytea_of(bytes))},
                  NULL);
}

static void take_report(void *context, Fields row)
{
    Attempt *attempt = context;
    Fields fields = fields_after(row, attempt->alerting->scan->n_keys);
    Packet *packet = packet_in(fields.values[PACKET]);
    Bytes stored = fields.nulls[MEMORY] ? (Bytes){0} : bytes_of(fields.values[MEMORY]);
    AlertMemory memory;

    if (!fields.nulls[HIGHEST_ID])
        attempt->last_id = Max(attempt->last_id, alert_id_in(fields.values[HIGHEST_ID]));
    if (!judge_read_memory(stored, &memory)) {
        bool is_lost = packet->was_remembered ||
                       (!packet->was_stored && may_have_lost_memories(attempt->alerting));

        attempt->needs_recall |= is_lost;
        memory = is_lost && attempt->recalls ? recalled_memory(attempt, packet, fields)
                                             : first_memory(attempt, packet);
    }
    if (has_ended_as_expected(attempt, packet, &memory)) {
        packet->report.n_incidents--;
        packet->report.has_ended = true;
    }
    decide(attempt, row, packet, &memory);
    if (packet->report.has_ended)
        memory.old_until = Max(memory.old_until, packet->report.newest + 1);
    remember(attempt, row, packet->was_remembered ? stored : (Bytes){0}, &memory);
}

/* `row` has the keys, the highest id, and the latest alert of an episode whose series is gone. */
static void take_orphan(void *context, Fields row)
{
    Attempt *attempt = context;
    Fields fields = fields_after(row, attempt->alerting->scan->n_keys);
    Alert latest = alert_in(fields_after(fields, 1));
    AlertMemory memory = {0};

    attempt->last_id = Max(attempt->last_id, alert_id_in(fields.values[0]));
    alerts_recall(&latest, &memory);
    decide(attempt, row, &(Packet){.report.has_ended = true}, &memory);
}

static void run_rule(Attempt *attempt)
{
    static const Column memories[] = {
        {"series_id", INT8OID}, {"state", INT8OID}, {"memory", BYTEAOID}};
    const ScanJob *scan = attempt->alerting->scan;
    const char *highest = scan_sql(scan, "(SELECT pg_catalog.max({.alert_id}) FROM {alerts})");
    const char *open = attempt->recalls ? alert_rows_open(scan) : NULL;

    attempt->last_id = alert_id_in(Int64GetDatum(attempt->alerting->last->notes[RUN_LAST_ALERT]));
    attempt->alerts = alert_rows_create(scan);
    attempt->memories = BATCH_CREATE(scan, "memories", memories);
    for_each_row(
        scan_sql(scan,
                 "SELECT {each r.k#, }r.packet, s.{.series_id}, s.{.alert_memory}, %s%s "
                 "FROM reports r JOIN {series} s ON {= s r}%s ORDER BY s.{.series_id}",
                 highest,
                 open ? psprintf(", %s, " LATEST_ALERT_COLUMNS, alert_rows_cleaned_until(scan))
                      : "",
                 open ? scan_sql(scan, " LEFT JOIN %s o ON {== o r}", open) : ""),
        NULL, take_report, attempt);
    if (open)
        for_each_row(scan_sql(scan,
                              "SELECT {each o.k#, }%s, " LATEST_ALERT_COLUMNS " FROM %s o "
                              "WHERE NOT EXISTS (SELECT FROM {series} s WHERE {= s o})",
                              highest, open),
                     NULL, take_orphan, attempt);
}

static void end_attempt(Attempt *attempt)
{
    batch_free(attempt->alerts);
    batch_free(attempt->memories);
}

static void store_memories(const ScanJob *scan, Batch *memories)
{
    if (batch_count(memories) == 0)
        return;
    batch_publish(memories);
    scan_execute(
        scan_sql(scan,
                 "UPDATE {series} s SET {.alert_memory} = m.memory, {.notes}[%s] = m.state "
                 "FROM memories m WHERE s.{.series_id} {=} m.series_id",
                 psprintf("%d", NOTE_ALERTING + 1)),
        NULL);
}

void alerting_finish(Alerting *alerting, bool tells_young_deaths, ScanRun *run)
{
    const ScanJob *scan = alerting->scan;
    Attempt attempt = {alerting, run, usual_alert_rule, tells_young_deaths,
                       .recalls = may_have_lost_memories(alerting)};

    run->notes[RUN_LAST_ALERT] = alerting->last->notes[RUN_LAST_ALERT];
    if (scan->alerts && (batch_count(alerting->reports) > 0 || attempt.recalls)) {
        attempt.rule.least_severity =
            given_or(scan->options.alert_severity, attempt.rule.least_severity);
        attempt.rule.least_length = given_or(scan->options.alert_after, 0);
        batch_publish(alerting->reports);
        run_rule(&attempt);
        /* Damage is rare, and shows only now. */
        if (attempt.needs_recall && !attempt.recalls) {
            end_attempt(&attempt);
            attempt.recalls = true;
            run_rule(&attempt);
        }
        store_memories(scan, attempt.memories);
        alert_rows_store(scan, attempt.alerts, run->number);
        run->n_alerts = batch_count(attempt.alerts);
        run->notes[RUN_LAST_ALERT] = attempt.last_id;
        end_attempt(&attempt);
    }
    batch_free(alerting->reports);
}
