#include "pg/scan/store.h"

#include "catalog/pg_type.h"
#include "utils/builtins.h"

#include "pg/events.h"
#include "pg/scan/selection.h"
#include "pg/scan/store_events.h"
#include "pg/state.h"

/* Outliers this many steps apart are one incident, so its start can move by as much. */
#define SLACK_STEPS 3.5
#define REACH_COLUMNS 5

Findings findings_create(const ScanJob *scan)
{
    const Column flags[] = {
        {"t", CLOCK_OID},           {"flagged_value", FLOAT8OID},
        {"smoothed", FLOAT8OID},    {"is_outlier", BOOLOID},
        {"is_shift", BOOLOID},      {"score", FLOAT8OID},
        {"lower_bound", FLOAT8OID}, {"upper_bound", FLOAT8OID},
        {"revises", BOOLOID},       {"stamp", scan_stamp_type(scan)},
    };
    static const Column incidents[] = {
        {"number", INT8OID},         {"kind", TEXTOID},         {"started", CLOCK_OID},
        {"ended", CLOCK_OID},        {"value", FLOAT8OID},      {"expected", FLOAT8OID},
        {"change", FLOAT8OID},       {"severity", FLOAT8OID},   {"meets_from", CLOCK_OID},
        {"meets_until", CLOCK_OID},  {"may_be_added", BOOLOID}, {"is_news", BOOLOID},
        {"is_young_death", BOOLOID},
    };
    Column judged[STANDING_COLUMNS + REACH_COLUMNS] = {
        [STANDING_COLUMNS] = {"revises_after", CLOCK_OID},
        {"seen_until", CLOCK_OID},
        {"last_shift", CLOCK_OID},
        {"changed_from", CLOCK_OID},
        {"changed_until", CLOCK_OID}};

    memcpy(judged, standing_columns, sizeof(standing_columns));
    return (Findings){scan,
                      BATCH_CREATE(scan, "judged", judged),
                      BATCH_CREATE(scan, "flags", flags),
                      BATCH_CREATE(scan, "incidents", incidents),
                      DT_NOEND,
                      DT_NOEND,
                      DT_NOEND,
                      .has_young_death = false};
}

static void add_flag(Findings *findings, Fields keys, Reach reach, const Flag *flag, Datum stamp)
{
    const EsocPoint *point = &flag->point;
    Datum values[] = {
        TimestampGetDatum(flag->time),
        Float8GetDatum(flag->value),
        Float8GetDatum(point->smoothed),
        BoolGetDatum(point->is_outlier),
        BoolGetDatum(point->is_shift),
        Float8GetDatum(point->score),
        Float8GetDatum(point->lower_bound),
        Float8GetDatum(point->upper_bound),
        BoolGetDatum(flag->time > reach.revises_after ||
                     reach_has_changed(&reach, flag->time, flag->time)),
        stamp,
    };
    bool nulls[lengthof(values)] = {[2] = isnan(point->smoothed),
                                    [5] = isnan(point->score),
                                    isnan(point->lower_bound),
                                    isnan(point->upper_bound)};

    batch_add(findings->flags, keys, values, nulls);
    findings->earliest_flag = Min(findings->earliest_flag, flag->time);
}

static void add_incident(Findings *findings, Fields keys, Reach reach, const Standing *standing,
                         const Incident *incident)
{
    bool is_flagged = incident->kind <= EVENT_SHIFT;
    bool is_an_instant = incident->kind == EVENT_SHIFT || incident->kind == EVENT_SILENCE;
    double slack = is_flagged ? SLACK_STEPS * standing->spacing : 0;
    double change = incident_change(incident);
    Timestamp started = incident->first.time;
    Timestamp latest = is_flagged ? started : incident->lasts ? DT_NOEND : incident->last.time;
    bool is_silence = incident->kind == EVENT_SILENCE;
    bool has_changed = reach_has_changed(&reach, started, Min(latest, incident->last.time));
    bool was_told =
        is_silence && (has_changed ? started == reach.silence_told : started <= reach.silence_told);
    bool is_young_death = is_silence && incident->lasts && standing_lifetime(standing) < YOUNG_LIFE;
    Datum values[] = {
        Int64GetDatum(batch_count(findings->incidents)),
        CStringGetTextDatum(event_names[incident->kind]),
        TimestampGetDatum(started),
        TimestampGetDatum(incident->last.time),
        Float8GetDatum(incident->value),
        Float8GetDatum(incident->expected),
        Float8GetDatum(change),
        Float8GetDatum(incident_severity(incident)),
        TimestampGetDatum(time_before(started, slack)),
        TimestampGetDatum(time_after(is_an_instant ? started : incident->last.time, slack)),
        BoolGetDatum(!was_told && (latest > reach.adds_after || has_changed)),
        BoolGetDatum((is_flagged ? started : latest) > reach.announces_after),
        BoolGetDatum(is_young_death),
    };
    bool nulls[lengthof(values)] = {
        [3] = incident->lasts, isnan(incident->value), isnan(incident->expected), isnan(change)};

    batch_add(findings->incidents, keys, values, nulls);
    findings->has_young_death |= is_young_death;
    findings->earliest_incident = Min(findings->earliest_incident, time_before(started, slack));
}

void findings_add(Findings *findings, Fields keys, const Standing *standing, Reach reach,
                  const Verdicts *verdicts, const Datum *stamps)
{
    bool has_failed = verdicts->error.size > 0;
    Timestamp last_shift = DT_NOBEGIN;
    Datum values[STANDING_COLUMNS + REACH_COLUMNS];
    bool nulls[lengthof(values)] = {0};

    for (const Flag *flag = verdicts->flags; flag < verdicts->flags + verdicts->n_flags; flag++)
        if (flag->time > reach.adds_after || reach_has_changed(&reach, flag->time, flag->time))
            add_flag(findings, keys, reach, flag, stamps[flag - verdicts->flags]);
    for (int k = 0; k < verdicts->n_incidents; k++) {
        const Incident *incident = &verdicts->incidents[k];
        /* Learning finds the whole history again, and what ended in it is final. */
        bool is_final = verdicts->learnt.size > 0 && !incident->lasts &&
                        incident->last.time <= reach.adds_after &&
                        !reach_has_changed(&reach, incident->first.time, incident->last.time);

        if (!is_final)
            add_incident(findings, keys, reach, standing, incident);
        if (incident->kind == EVENT_SHIFT && !is_final)
            last_shift = incident->first.time;
    }
    standing_to(standing, values, nulls);

    const Bytes parts[] = {verdicts->error, verdicts->position, verdicts->learnt};

    for (size_t k = 0; k < lengthof(parts); k++) {
        values[STANDING_LAST_ERROR + k] = PointerGetDatum(bytea_of(parts[k]));
        nulls[STANDING_LAST_ERROR + k] = parts[k].size == 0;
    }
    values[STANDING_COLUMNS] = TimestampGetDatum(reach.revises_after);
    values[STANDING_COLUMNS + 1] = TimestampGetDatum(reach.seen_until);
    values[STANDING_COLUMNS + 2] = TimestampGetDatum(last_shift);
    values[STANDING_COLUMNS + 3] = TimestampGetDatum(reach.changed.first);
    values[STANDING_COLUMNS + 4] = TimestampGetDatum(reach.changed.last);
    nulls[STANDING_COLUMNS] = has_failed;
    batch_add(findings->judged, keys, values, nulls);
    if (!has_failed)
        findings->earliest_revised =
            Min(findings->earliest_revised, Min(reach.revises_after, reach.changed.first));
}

#define VERDICTS(alias)                                                                            \
    alias "{.flagged_value}, " alias "{.smoothed}, " alias "{.is_outlier}, " alias                 \
          "{.is_shift}, " alias "{.score}, " alias "{.lower_bound}, " alias "{.upper_bound}"
#define NEW_VERDICTS                                                                               \
    "f.flagged_value, f.smoothed, f.is_outlier, f.is_shift, f.score, f.lower_bound, f.upper_bound"

/* The flags between a time and the run's end, under the alias d. */
typedef struct StoredFlags {
    Parameters parameters;
    const char *instant;
    const char *is_in_span;
    const char *is_paired; /* with a new flag f */
} StoredFlags;

static StoredFlags stored_flags_from(const ScanJob *scan, Timestamp first)
{
    const char *column = scan_sql(scan, "d.{time}");
    bool is_converted = scan->definition && !scan_buckets(scan);
    StoredFlags stored = {.instant = is_converted ? axis_instant(&scan->definition->axis, column)
                                                  : column};

    if (is_converted) {
        stored.is_in_span = span_condition(scan, &stored.parameters, column, first, scan->until);
    } else {
        stored.parameters = scan_span(scan, first, scan->until);
        stored.is_in_span = scan_sql(scan, "%s {>=} $1 AND %s {<=} $2", column, column);
    }
    stored.is_paired = scan_sql(scan, "{= d f} AND %s::{clock} {=} f.t", stored.instant);
    return stored;
}

static int64 remove_flags(const Findings *findings)
{
    const ScanJob *scan = findings->scan;
    StoredFlags stored = stored_flags_from(scan, findings->earliest_revised);
    const char *is_visible = scan_sql(scan, " AND EXISTS (SELECT FROM {source} s WHERE {= s j} AND "
                                            "s.{time} {>=} $1 AND s.{time} {=} d.{time})");

    scan_execute(
        scan_sql(
            scan,
            "DELETE FROM {destination} d USING judged j WHERE {= d j} AND %s "
            "AND (%s {>} j.revises_after OR (%s {>=} j.changed_from AND %s {<=} j.changed_until)) "
            "AND NOT EXISTS (SELECT FROM flags f WHERE %s)%s",
            stored.is_in_span, stored.instant, stored.instant, stored.instant, stored.is_paired,
            scan->hides_rows && !scan->definition ? is_visible : ""),
        &stored.parameters);
    return (int64)SPI_processed;
}

/* Rows that stay are updated in place, so that columns which users add keep their values. */
static int64 add_flags(const Findings *findings)
{
    const ScanJob *scan = findings->scan;
    StoredFlags stored = stored_flags_from(scan, findings->earliest_flag);

    if (batch_count(findings->flags) == 0)
        return 0;
    scan_execute(scan_sql(scan,
                          "UPDATE {destination} d SET (%s) = (" NEW_VERDICTS
                          ") FROM flags f WHERE %s AND %s "
                          "AND f.revises AND pg_catalog.record_ne(ROW(%s), ROW(" NEW_VERDICTS "))",
                          scan_sql(scan, VERDICTS("")), stored.is_paired, stored.is_in_span,
                          scan_sql(scan, VERDICTS("d."))),
                 &stored.parameters);
    scan_execute(scan_sql(scan,
                          "INSERT INTO {destination} ({each @, }{time}, %s, {.flagged_at}) "
                          "SELECT {each f.k#, }f.stamp, " NEW_VERDICTS ", {ran_at} FROM flags f "
                          "WHERE NOT EXISTS (SELECT FROM {destination} d WHERE %s AND %s)",
                          scan_sql(scan, VERDICTS("")), stored.is_paired, stored.is_in_span),
                 &stored.parameters);
    return (int64)SPI_processed;
}

#define SMALL_COLUMNS                                                                              \
    "{.judged_until}, {.newest_row}, {.learn_again_at}, {.spacing}, {.n_learnt}, {.notes}, "       \
    "{.last_error}, {.position}"
#define NEW_SMALL_COLUMNS                                                                          \
    "j.judged_until, j.newest_row, j.learn_again_at, j.spacing, j.n_learnt, j.notes, "             \
    "j.last_error, j.position"

/* Estimates that stay are not written again. */
static void store_series(const ScanJob *scan)
{
    scan_execute(scan_sql(scan,
                          "UPDATE {series} s SET (" SMALL_COLUMNS ") = (" NEW_SMALL_COLUMNS "), "
                          "{.learnt} = coalesce(j.learnt, s.{.learnt}), "
                          "{.learnt_at} = CASE WHEN j.learnt IS NULL THEN s.{.learnt_at} ELSE "
                          "{ran_at} END "
                          "FROM judged j WHERE s.{.series_id} {=} j.series_id"),
                 NULL);
    scan_execute(scan_sql(scan, "INSERT INTO {series} ({each @, }" SMALL_COLUMNS
                                ", {.learnt}, {.learnt_at}) "
                                "SELECT {each j.k#, }" NEW_SMALL_COLUMNS ", j.learnt, {ran_at} "
                                "FROM judged j WHERE j.series_id IS NULL"),
                 NULL);
}

void findings_store(Findings *findings, ScanRun *run)
{
    Batch *batches[] = {findings->judged, findings->flags, findings->incidents};

    for (size_t k = 0; k < lengthof(batches); k++)
        batch_publish(batches[k]);
    if (batch_count(findings->judged) > 0) {
        run->n_removed = remove_flags(findings);
        run->n_added = add_flags(findings);
        if (findings->scan->series) {
            store_series(findings->scan);
            findings->tells_young_deaths =
                !findings->has_young_death || !series_commonly_die_young(findings->scan);
            run->n_events = store_events(
                findings->scan, Min(findings->earliest_revised, findings->earliest_incident),
                findings->tells_young_deaths);
        }
    }
    for (size_t k = 0; k < lengthof(batches); k++)
        batch_free(batches[k]);
}

void store_forgetting(const ScanJob *scan, Batch *forgetting)
{
    Parameters now = scan_span(scan, scan->now, scan->now);

    batch_publish(forgetting);
    scan_execute(scan_sql(scan, "UPDATE {events} e SET {.ended} = $1 FROM forgetting f "
                                "WHERE e.{.ended} IS NULL AND {= e f}"),
                 &now);
    scan_execute(scan_sql(scan, "DELETE FROM {series} s USING forgetting f "
                                "WHERE s.{.series_id} {=} f.series_id"),
                 NULL);
}
