/*
 * One run. It fetches the rows after the bulk of the series' watermarks, then those of the series
 * that are behind, and goes on with each from its state. Those that are new or due are then learnt
 * from their history.
 */
#include "pg/scan/judge.h"

#include "access/htup_details.h"
#include "catalog/pg_type.h"
#include "utils/memutils.h"

#include "pg/scan/overview.h"
#include "pg/scan/read.h"
#include "pg/scan/store.h"
#include "pg/state.h"

/* In spans of open rows. A longer fetch is one after downtime. */
#define LONG_FETCH 8
#define ROWS_FOR_A_SPACING 3
#define MOST_WARNINGS 10
#define ROWS_AT_ONCE 16

typedef struct Runner {
    const ScanJob *scan;
    ScanRun run;
    ScanSettings settings;
    int64 settings_checksum;
    Overview overview;
    bool is_first;
    Timestamp last_newest_row;
    MemoryContext scratch;
    Findings findings;
    Timestamp fetched_after;
    Batch *behind;
    Timestamp behind_from;
    Batch *due;
    Timestamp due_from;
    int n_failures;
} Runner;

static Reach reach_of(const Runner *runner, const Standing *standing)
{
    Timestamp own = standing->judged_until;
    Timestamp logged = runner->overview.log_watermark;

    if (!TIMESTAMP_IS_NOBEGIN(own))
        return (Reach){own, own, DT_NOBEGIN, standing->newest_row};
    if (runner->scan->follows_the_log)
        return (Reach){logged, logged, runner->last_newest_row, runner->last_newest_row};
    /*
     * It may be new, or have lost its row. Either way it lacks some flags, and keeps those it has.
     */
    return (Reach){logged, DT_NOBEGIN, DT_NOBEGIN, runner->last_newest_row};
}

/* Learning sees a trouble whole, also if it began among rows that seemed ordinary at the time. */
static Reach with_whole_trouble(const ScanJob *scan, Reach reach, const Verdicts *verdicts)
{
    Timestamp earliest = time_before(reach.revises_after, MOST_TROUBLE_ROWS * verdicts->step);

    for (int k = 0; scan->revise < 0 && verdicts->learnt.size > 0 && k < verdicts->n_incidents;
         k++) {
        const Incident *incident = &verdicts->incidents[k];

        if (incident->kind <= EVENT_SHIFT && incident->last.time > reach.revises_after &&
            incident->first.time > earliest)
            reach.revises_after = Min(reach.revises_after, incident->first.time - 1);
    }
    reach.adds_after = Min(reach.adds_after, reach.revises_after);
    return reach;
}

static void record(Runner *runner, Fields keys, const Standing *before, const Verdicts *verdicts,
                   int64 n_rows)
{
    Standing after = standing_after(runner->scan, before, verdicts);

    after.notes[NOTE_SETTINGS] = runner->settings_checksum;
    findings_add(&runner->findings, keys, &after,
                 with_whole_trouble(runner->scan, reach_of(runner, before), verdicts), verdicts);
    runner->run.n_series += n_rows > 0;
    runner->run.n_rows += n_rows;
    runner->run.newest_row = Max(runner->run.newest_row, after.newest_row);
}

/* Without the state, which a series that waits has no use for. */
static void add_to_queue(Batch *queue, Fields keys, const Standing *standing, int64 n_rows)
{
    Datum values[STANDING_COLUMNS + 1] = {[STANDING_COLUMNS] = Int64GetDatum(n_rows)};
    bool nulls[lengthof(values)] = {[STANDING_LAST_ERROR] = true, true, true};

    standing_to(standing, values, nulls);
    batch_add(queue, keys, values, nulls);
}

static void make_due(Runner *runner, Fields keys, const Standing *standing, const Series *rows)
{
    const ScanJob *scan = runner->scan;
    Host host = backend_host(CurrentMemoryContext);
    Timeline timeline = timeline_create(&host, rows->times, rows->n);
    double spacing = standing->spacing > 0 || !timeline.times || rows->n < ROWS_FOR_A_SPACING
                         ? standing->spacing
                         : timeline.step;
    bool is_unknown = TIMESTAMP_IS_NOBEGIN(standing->judged_until);
    double history = spacing > 0 ? history_for(scan, spacing) : runner->overview.history;

    /* A series that was backfilled is judged whole, where that is cheap. */
    if (is_unknown && !scan->follows_the_log &&
        (scan->has_key_index || scan->n_keys == 0 || runner->overview.is_small))
        history = INFINITY;
    add_to_queue(runner->due, keys, standing, rows->n);
    runner->due_from =
        Min(runner->due_from,
            time_before(is_unknown ? runner->overview.watermark : standing->judged_until, history));
}

static Series rows_after(Series rows, Timestamp time)
{
    for (; rows.n > 0 && rows.times[0] <= time; rows.n--) {
        rows.times++;
        rows.values++;
    }
    return rows;
}

static Bytes part_in(Fields fields, int column)
{
    return fields.nulls[column] ? (Bytes){0} : bytes_of(fields.values[column]);
}

/* `row` has the keys, the standing, and the rows that were fetched. */
static void go_on(Runner *runner, Fields row)
{
    const ScanJob *scan = runner->scan;
    Fields fields = fields_after(row, scan->n_keys);
    Standing standing = standing_from(fields);
    Series rows =
        rows_after(judge_rows_in((NullableDatum){fields.values[STANDING_COLUMNS],
                                                 fields.nulls[STANDING_COLUMNS]},
                                 (NullableDatum){fields.values[STANDING_COLUMNS + 1], false}),
                   standing.judged_until);
    bool is_current = standing.notes[NOTE_SETTINGS] == runner->settings_checksum;
    bool should_look = runner->settings.now >= standing.notes[NOTE_LOOK_AT];

    if (scan->until < standing.newest_row && standing.newest_row <= scan->present)
        return;
    if (standing.has_failed || TIMESTAMP_IS_NOBEGIN(standing.judged_until)) {
        if (rows.n > 0 && (!is_current || rows.times[rows.n - 1] >= standing.learn_again_at))
            make_due(runner, row, &standing, &rows);
        return;
    }
    if (standing.judged_until < runner->fetched_after) {
        if (rows.n > 0 || should_look || runner->overview.is_small) {
            add_to_queue(runner->behind, row, &standing, 0);
            runner->behind_from = Min(runner->behind_from, standing.judged_until);
        }
        return;
    }

    bool has_changed = fingerprint_of(&rows, 0) != standing.notes[NOTE_FINGERPRINT];

    if (is_current && !has_changed && !fields.nulls[STANDING_POSITION] &&
        standing.learn_again_at > standing.newest_row &&
        !(should_look && standing_is_overdue(scan, &standing)))
        return;

    Verdicts verdicts = {0};

    if (is_current)
        verdicts =
            judge_by_resuming(part_in(fields, STANDING_LEARNT), part_in(fields, STANDING_POSITION),
                              standing.judged_until, &rows, &scan->options, runner->settings);
    if (!is_current || verdicts.error.size > 0 ||
        standing_wants_learning(scan, runner->overview.is_small, &standing, &verdicts))
        make_due(runner, row, &standing, &rows);
    else
        record(runner, row, &standing, &verdicts, has_changed ? rows.n : 0);
}

/* `row` has the keys, the standing, the count of rows to judge, and what was learnt. */
static void take_learnt(Runner *runner, Fields row)
{
    const ScanJob *scan = runner->scan;
    Fields fields = fields_after(row, scan->n_keys);
    Fields learnt = fields_after(fields, STANDING_COLUMNS + 1);
    Standing standing = standing_from(fields);
    Host host = backend_host(CurrentMemoryContext);
    Verdicts verdicts = {0};

    if (learnt.nulls[0])
        return;
    if (scan->has_aggregate) {
        Codec codec = codec_reader(&host, part_in(learnt, 0));

        code_verdicts(&codec, &verdicts);
    } else {
        Series rows = judge_rows_in((NullableDatum){learnt.values[0], false},
                                    (NullableDatum){learnt.values[1], false});

        verdicts = judge_by_learning(&rows, &scan->options, runner->settings);
    }
    if (verdicts.error.size > 0 && ++runner->n_failures <= MOST_WARNINGS)
        ereport(WARNING, errmsg("a series of %s could not be judged", scan->source),
                errdetail("The cause is: %.*s", (int)verdicts.error.size, verdicts.error.data),
                scan->series ? errhint("The column last_error of %s shows which.", scan->series)
                             : 0);
    record(runner, row, &standing, &verdicts,
           verdicts.error.size > 0 ? 0
           : TIMESTAMP_IS_NOBEGIN(reach_of(runner, &standing).adds_after)
               ? verdicts.n_rows
               : DatumGetInt64(fields.values[STANDING_COLUMNS]));
}

/*
 * Runs the query, whose columns are the keys, a standing and up to three more, and takes each of
 * its rows.
 */
static void for_each(Runner *runner, const char *query, void (*take)(Runner *runner, Fields row))
{
    Portal portal =
        SPI_cursor_open_with_args(NULL, query, 0, NULL, NULL, NULL, false, CURSOR_OPT_NO_SCROLL);
    int n_columns = runner->scan->n_keys + STANDING_COLUMNS + 3;
    Datum *values = palloc(n_columns * sizeof(Datum));
    bool *nulls = palloc(n_columns * sizeof(bool));

    for (SPI_cursor_fetch(portal, true, ROWS_AT_ONCE); SPI_processed > 0;
         SPI_cursor_fetch(portal, true, ROWS_AT_ONCE)) {
        for (uint64 k = 0; k < SPI_processed; k++) {
            MemoryContext caller = MemoryContextSwitchTo(runner->scratch);

            heap_deform_tuple(SPI_tuptable->vals[k], SPI_tuptable->tupdesc, values, nulls);
            take(runner, (Fields){values, nulls});
            MemoryContextSwitchTo(caller);
            MemoryContextReset(runner->scratch);
        }
        SPI_freetuptable(SPI_tuptable);
    }
    SPI_cursor_close(portal);
}

/* A select list of a standing that is all null. */
static char *no_standing(void)
{
    StringInfoData list;

    initStringInfo(&list);
    for (int k = 0; k < STANDING_COLUMNS; k++)
        appendStringInfo(&list, "%sNULL", k ? ", " : "");
    return list.data;
}

static void go_on_with_all(Runner *runner)
{
    const ScanJob *scan = runner->scan;
    const Overview *overview = &runner->overview;
    Timestamp after = overview->watermark;
    bool is_long = (double)runner->settings.now - (double)after >
                   LONG_FETCH * overview->open_span + HOUR_MICROSECONDS;
    Batch *fetched = scan_fetch(scan, time_after(Max(after, MIN_TIMESTAMP), after > MIN_TIMESTAMP),
                                NULL, is_long);

    runner->fetched_after = after;
    for_each(runner,
             scan->series ? scan_sql(scan,
                                     "SELECT {each coalesce(f.k#, s.@), }%s, f.times, f.readings "
                                     "FROM {series} s FULL JOIN fetched f ON {= s f}",
                                     standing_list(scan, "s", true))
                          : scan_sql(scan, "SELECT {each k#, }%s, times, readings FROM fetched",
                                     no_standing()),
             go_on);
    batch_free(fetched);
}

static void go_on_with_those_behind(Runner *runner)
{
    const ScanJob *scan = runner->scan;
    Batch *fetched = scan_fetch(scan, runner->behind_from, runner->behind, true);

    runner->fetched_after = DT_NOBEGIN;
    batch_publish(runner->behind);
    for_each(runner,
             scan_sql(scan,
                      "SELECT {each b.k#, }%s, f.times, f.readings FROM behind b JOIN {series} s "
                      "ON s.{.series_id} {=} b.series_id "
                      "LEFT JOIN fetched f ON {== b f}",
                      standing_list(scan, "s", true)),
             go_on);
    batch_free(fetched);
}

static void take_stranger(Runner *runner, Fields row)
{
    Standing standing = standing_from(fields_after(row, runner->scan->n_keys));

    make_due(runner, row, &standing, &(Series){0});
}

/*
 * A series whose rows all lie before the watermark shows only here. The sort makes the query read
 * `due` to its end before anything is added to that.
 */
static void find_strangers(Runner *runner, Timestamp first)
{
    const ScanJob *scan = runner->scan;
    Batch *present = scan_survey(scan, first, runner->overview.watermark);

    batch_publish(runner->due);
    for_each(runner,
             scan_sql(scan,
                      "SELECT {each k#, }%s FROM present p WHERE n_rows {>} 0 "
                      "AND NOT EXISTS (SELECT FROM {series} s WHERE {= s p}) AND NOT EXISTS "
                      "(SELECT FROM due d WHERE {== d p}) "
                      "ORDER BY n_rows",
                      no_standing()),
             take_stranger);
    SPI_unregister_relation(runner->due->name);
    batch_free(present);
}

static void learn_those_due(Runner *runner)
{
    const ScanJob *scan = runner->scan;
    bool lists_keys =
        !runner->is_first && (2 * batch_count(runner->due) <= runner->overview.n_series ||
                              batch_count(runner->due) < 100);
    Batch *learnt = scan_learn(scan, runner->due_from, lists_keys ? runner->due : NULL);
    const char *result = scan->has_aggregate ? "l.verdicts" : "l.times, l.readings";

    batch_publish(runner->due);
    for_each(
        runner,
        runner->is_first
            ? scan_sql(scan, "SELECT {each k#, }%s, NULL, %s FROM learnt l", no_standing(), result)
            : scan_sql(scan,
                       "SELECT {each l.k#, }%s, d.n_rows, %s FROM learnt l JOIN due d ON {== l d}",
                       standing_list(scan, "d", false), result),
        take_learnt);
    batch_free(learnt);
}

/*
 * Once a day, or in every run where that is cheap. Returns the time before which it did not look: a
 * series without a later row can be forgotten, and will not be found again.
 */
static Timestamp sweep(Runner *runner, const ScanRun *last)
{
    const ScanJob *scan = runner->scan;
    const Overview *overview = &runner->overview;
    Timestamp first = time_before(overview->watermark, overview->history);

    if (!scan->series || scan->follows_the_log ||
        (!overview->is_small && day_of(runner->settings.now) == day_of(last->scanned_until)))
        return DT_NOBEGIN;
    if (scan->n_keys > 0)
        find_strangers(runner, first);
    return first;
}

/* A series that is far behind and still sends rows is not being looked for, and stays. */
static void forget_before(const ScanJob *scan, Timestamp time)
{
    scan_execute(scan_sql(scan,
                          "DELETE FROM {series} WHERE {.newest_row} {<} $1 AND ({.notes}[%s] {=} "
                          "'%s'::bigint) IS NOT TRUE",
                          psprintf("%d", NOTE_LOOK_AT + 1), psprintf(INT64_FORMAT, DT_NOBEGIN)),
                 (Parameters[]){scan_span(scan, time, time)}, NULL);
}

static Batch *queue_create(const ScanJob *scan, const char *name)
{
    Column columns[STANDING_COLUMNS + 1] = {[STANDING_COLUMNS] = {"n_rows", INT8OID}};

    memcpy(columns, standing_columns, sizeof(standing_columns));
    return BATCH_CREATE(scan, name, columns);
}

ScanRun scan_run(const ScanJob *scan, const ScanRun *last)
{
    Runner runner = {
        .scan = scan,
        .run = {last->number + 1, last->scanned_until,
                .newest_row = Min(last->newest_row, scan->present)},
        .settings = scan_settings(scan),
        .settings_checksum = standing_settings(scan),
        .last_newest_row = last->newest_row,
        .scratch =
            AllocSetContextCreate(CurrentMemoryContext, "esoc_scan series", ALLOCSET_DEFAULT_SIZES),
        .findings = findings_create(scan),
        .behind = queue_create(scan, "behind"),
        .behind_from = DT_NOEND,
        .due = queue_create(scan, "due"),
        .due_from = DT_NOEND,
    };
    Timestamp forgotten = DT_NOBEGIN;

    runner.overview = overview_of(scan, last);
    runner.is_first =
        runner.overview.n_series == 0 &&
        (!scan->follows_the_log || TIMESTAMP_IS_NOBEGIN(runner.overview.log_watermark));
    if (runner.is_first) {
        runner.due_from = MIN_TIMESTAMP;
    } else {
        go_on_with_all(&runner);
        if (batch_count(runner.behind) > 0)
            go_on_with_those_behind(&runner);
        forgotten = sweep(&runner, last);
    }
    if (runner.due_from <= scan->until)
        learn_those_due(&runner);
    findings_store(&runner.findings, &runner.run);
    if (forgotten > MIN_TIMESTAMP)
        forget_before(scan, forgotten);
    batch_free(runner.behind);
    batch_free(runner.due);
    runner.run.scanned_until = Max(Min(last->scanned_until, scan->present), runner.settings.now);
    return runner.run;
}
