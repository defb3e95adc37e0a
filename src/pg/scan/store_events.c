/*
 * An event that goes on is updated, not repeated. Its start may move when a series is learnt again,
 * and a shift may turn into an outlier, so a stored event is the same as one that it meets in time.
 */
#include "pg/scan/store_events.h"

#include "catalog/pg_type.h"

/* clang-format off */
static const char statement[] =
    "WITH stored AS MATERIALIZED ("
    "    SELECT {each j.k#, }e.{.event_id} AS id, e.{.kind} AS kind, e.{.started} AS started,"
    "           e.{.ended} IS NULL AS lasts, j.revises_after, j.last_shift,"
    "           e.{.started} {>} j.revises_after OR"
    "               (e.{.started} {>=} j.changed_from AND e.{.started} {<=} j.changed_until) AS is_open,"
    "           CASE WHEN e.{.kind} {=} ANY (ARRAY['shift', 'silence']) THEN e.{.started}"
    "                ELSE coalesce(e.{.ended}, greatest(j.seen_until, e.{.started})) END AS latest"
    "    FROM {events} e JOIN judged j ON {= e j}"
    "    WHERE (e.{.ended} IS NULL OR e.{.ended} {>=} $1) AND j.revises_after IS NOT NULL),"
    "meetings AS MATERIALIZED ("
    "    SELECT s.id, pg_catalog.min(i.number) AS number FROM stored s JOIN incidents i ON {== s i}"
    "    WHERE (s.kind {=} i.kind OR ARRAY[s.kind, i.kind] {<@} ARRAY['outlier', 'shift'])"
    "      AND s.started {<=} i.meets_until AND s.latest {>=} i.meets_from GROUP BY s.id),"
    "pairs AS MATERIALIZED (SELECT pg_catalog.min(id) AS id, number FROM meetings GROUP BY number),"
    "unpaired AS MATERIALIZED ("
    "    SELECT s.*, s.is_open OR m.id IS NOT NULL AS is_withdrawn"
    "    FROM stored s LEFT JOIN meetings m ON m.id {=} s.id"
    "    WHERE s.started {<=} $2 AND NOT EXISTS (SELECT FROM pairs p WHERE p.id {=} s.id)),"
    "withdrawn AS ("
    "    DELETE FROM {events} e USING unpaired u WHERE e.{.event_id} {=} u.id AND u.is_withdrawn),"
    "closed AS ("
    "    UPDATE {events} e SET {.ended} = CASE WHEN u.kind {=} 'shift' THEN u.last_shift"
    "                                          ELSE greatest(u.latest, u.revises_after) END"
    "    FROM unpaired u WHERE e.{.event_id} {=} u.id AND NOT u.is_withdrawn AND u.lasts"
    "      AND (u.kind {<>} 'shift' OR u.last_shift {>} u.started)),"
    "revised AS ("
    "    UPDATE {events} e"
    "    SET ({.kind}, {.started}, {.ended}, {.value}, {.expected}, {.change}, {.severity}) ="
    "        (i.kind, CASE WHEN s.is_open THEN i.started ELSE least(s.started, i.ended) END,"
    "         i.ended, i.value, i.expected, i.change, i.severity)"
    "    FROM pairs p JOIN incidents i ON i.number {=} p.number JOIN stored s ON s.id {=} p.id"
    "    WHERE e.{.event_id} {=} p.id AND pg_catalog.record_ne("
    "        ROW(e.{.kind}, e.{.ended}, e.{.value}, e.{.expected}, e.{.severity}),"
    "        ROW(i.kind, i.ended, i.value, i.expected, i.severity))),"
    "fresh AS MATERIALIZED ("
    "    SELECT * FROM incidents i WHERE i.may_be_added AND ($3 OR NOT i.is_young_death)"
    "      AND NOT EXISTS (SELECT FROM pairs p WHERE p.number {=} i.number)),"
    "added AS ("
    "    INSERT INTO {events} ({each @, }{.kind}, {.started}, {.ended}, {.value}, {.expected},"
    "                          {.change}, {.severity}, {.first_seen})"
    "    SELECT {each k#, }kind, started, ended, value, expected, change, severity, {ran_at}"
    "    FROM fresh ORDER BY started) "
    "SELECT pg_catalog.count(*) FROM fresh WHERE is_news";
/* clang-format on */

int64 store_events(const ScanJob *scan, Timestamp earliest, bool adds_young_deaths)
{
    Parameters parameters = scan_span(scan, earliest, scan->until);

    parameters_add(&parameters, BOOLOID, BoolGetDatum(adds_young_deaths));
    scan_execute(scan_sql(scan, statement), &parameters);
    return scan_result(1, 0);
}
