/*
 * One run, in five stages. A plan says what to read of each series. Those that go on from their
 * state are read and judged, and then those that are learnt from their history. All is stored, and
 * last come the alerts.
 */
#include "pg/scan/judge.h"

#include "pg/scan/advice.h"
#include "pg/scan/alerting.h"
#include "pg/scan/plan.h"
#include "pg/scan/rows.h"
#include "pg/scan/silences.h"
#include "pg/scan/read.h"
#include "pg/scan/store.h"
#include "pg/state.h"

#define MOST_WARNINGS 10

typedef struct Runner {
    const ScanJob *scan;
    const ScanRun *last;
    Overview overview;
    int64 shared_settings;
    ScanPlan plan;
    Findings findings;
    Alerting alerting;
    ScanRun run;
    double n_needed; /* of the rows that were read */
    int n_failures;
} Runner;

static void note_rows(const Rows *rows, Standing *after)
{
    const Series *series = &rows->in_source;

    for (int t = 0; t < series->n && series->times[t] <= after->judged_until; t++)
        after->notes[NOTE_LAST_SETTLED] = series->times[t];
    after->notes[NOTE_NEWEST_IN_SOURCE] =
        Max(after->notes[NOTE_NEWEST_IN_SOURCE], rows->newest_in_source);
}

/* `rows` is empty where they were learnt in the source. */
static void record(Runner *runner, Fields keys, const Standing *before, const Rows *rows,
                   Verdicts *verdicts, const Review *review, int64 n_judged)
{
    const ScanJob *scan = runner->scan;
    Standing after = standing_after(scan, before, verdicts);

    after.notes[NOTE_SETTINGS] = standing_settings(scan, runner->shared_settings, keys);
    if (scan->definition)
        note_rows(rows, &after);
    if (review) {
        after.notes[NOTE_LEARNT_FROM] = review->read_from;
        after.notes[NOTE_LEARNT_SPAN] =
            (int64)clamp((double)after.newest_row - (double)review->first_row, 0, 1e18);
    }

    Reach reach = reach_of(scan, &runner->overview, runner->last, before, verdicts, review);

    silences_review(scan, &after, verdicts);
    alerting_add(&runner->alerting, keys, before, &after, &reach, verdicts);
    findings_add(&runner->findings, keys, &after, reach, verdicts, rows_stamps_of(rows, verdicts));
    runner->run.n_series += n_judged > 0;
    runner->run.n_rows += n_judged;
    runner->run.newest_row = Max(runner->run.newest_row, after.newest_row);
}

static Bytes part_in(Fields fields, int column)
{
    return fields.nulls[column] ? (Bytes){0} : bytes_of(fields.values[column]);
}

/* `row` has the keys, the standing, whether it is due, and the rows that were fetched. */
static void go_on(void *context, Fields row)
{
    Runner *runner = context;
    const ScanJob *scan = runner->scan;
    Fields fields = fields_after(row, scan->n_keys);
    Standing standing = standing_from(fields);
    bool learns = DatumGetBool(fields.values[STANDING_COLUMNS]);
    Rows fetched =
        rows_in(scan, row, fields_after(fields, STANDING_COLUMNS + 1), standing.judged_until, true);
    Series rows = fetched.series;
    int64 fingerprint = standing.notes[NOTE_FINGERPRINT];

    standing_see_rows(&standing, &rows, runner->last->scanned_until);
    runner->n_needed += fetched.n_source_rows;

    bool has_changed = standing.notes[NOTE_FINGERPRINT] != fingerprint;
    int64 n_judged = has_changed || standing.notes[NOTE_SETTINGS] !=
                                        standing_settings(scan, runner->shared_settings, row)
                         ? rows.n
                         : 0;

    if (!learns && !has_changed && !fields.nulls[STANDING_POSITION] &&
        !standing_is_overdue(scan, &standing))
        return;
    if (!learns) {
        Verdicts verdicts =
            judge_by_resuming(part_in(fields, STANDING_LEARNT), part_in(fields, STANDING_POSITION),
                              standing.judged_until, &rows, &scan->options, scan_settings(scan));

        learns = verdicts.error.size > 0 ||
                 standing_wants_learning(runner->overview.learns_cheaply, &standing, &verdicts);
        if (!learns)
            record(runner, row, &standing, &fetched, &verdicts, NULL, n_judged);
    }
    if (learns)
        plan_learning(scan, &runner->overview, &runner->plan, row, &standing, n_judged);
}

static void go_on_as_planned(Runner *runner)
{
    const ScanJob *scan = runner->scan;
    Selection selection = selection_create(scan, runner->overview.spacing);

    selection_add_series(&selection, runner->plan.going_on, EARLIEST_OF_GROUP);

    Batch *fetched = scan_fetch(&selection, &runner->run.n_read);

    batch_publish(runner->plan.going_on);
    for_each_row(scan_sql(scan,
                          "SELECT {each g.k#, }%s, g.is_due, %s FROM going_on g "
                          "JOIN {series} s ON s.{.series_id} {=} g.series_id "
                          "LEFT JOIN fetched f ON %s",
                          standing_list(scan, "s", true), rows_list(scan, "f", "g"),
                          rows_belong_to(scan, "f", "g")),
                 NULL, go_on, runner);
    batch_free(fetched);
}

static Verdicts verdicts_in(Bytes bytes)
{
    Host host = backend_host(CurrentMemoryContext);
    Codec codec = codec_reader(&host, bytes);
    Verdicts verdicts = {0};

    code_verdicts(&codec, &verdicts);
    return verdicts;
}

static void warn_of_failure(Runner *runner, Bytes error)
{
    const ScanJob *scan = runner->scan;

    if (++runner->n_failures <= MOST_WARNINGS)
        ereport(WARNING, errmsg("a series of %s could not be judged", scan->source),
                errdetail("The cause is: %.*s", (int)error.size, error.data),
                scan->series ? errhint("The column last_error of %s shows which.", scan->series)
                             : 0);
}

/* The columns after the keys and the standing, in the query of learn_as_planned(). */
enum LearningColumn { READ_FROM, N_JUDGED, LEARNT_BEFORE, RESULT };

static void take_learnt(void *context, Fields row)
{
    Runner *runner = context;
    const ScanJob *scan = runner->scan;
    Standing standing = standing_from(fields_after(row, scan->n_keys));
    Fields rest = fields_after(row, scan->n_keys + STANDING_COLUMNS);

    if (rest.nulls[RESULT])
        return;

    Timestamp read_from =
        rest.nulls[READ_FROM] ? MIN_TIMESTAMP : DatumGetTimestamp(rest.values[READ_FROM]);
    bool is_learnt = scan_learns_in_source(scan);
    Rows rows = is_learnt ? (Rows){0}
                          : rows_in(scan, row, fields_after(rest, RESULT),
                                    scan_buckets(scan) ? read_from - 1 : DT_NOBEGIN, false);

    if (!is_learnt && rows.series.n == 0)
        return;

    Verdicts verdicts = is_learnt
                            ? verdicts_in(part_in(rest, RESULT))
                            : judge_by_learning(&rows.series, &scan->options, scan_settings(scan));

    runner->n_needed += is_learnt ? (double)verdicts.n_rows : rows.n_source_rows;
    if (verdicts.error.size > 0) {
        warn_of_failure(runner, verdicts.error);
        record(runner, row, &standing, &rows, &verdicts, NULL, 0);
        return;
    }

    Review review =
        judge_review(&(LastLearning){part_in(rest, LEARNT_BEFORE), standing.notes[NOTE_LEARNT_FROM],
                                     (uint64)standing.notes[NOTE_SEEN]},
                     &verdicts, read_from);

    record(runner, row, &standing, &rows, &verdicts, &review,
           rest.nulls[N_JUDGED] || review.changed.first <= review.changed.last
               ? verdicts.n_rows
               : DatumGetInt64(rest.values[N_JUDGED]));
}

static void learn_as_planned(Runner *runner)
{
    const ScanJob *scan = runner->scan;
    const char *result = scan_learns_in_source(scan) ? "l.verdicts" : rows_list(scan, "l", "p");
    Selection selection = selection_create(scan, runner->overview.spacing);

    if (runner->overview.learns_all_unseen)
        selection_add_span(&selection, MIN_TIMESTAMP, scan->until);
    selection_add_series(&selection, runner->plan.learning, EARLIEST_OF_GROUP);

    int64 n_read = 0;
    Batch *learnt = scan_learn(&selection, &n_read);
    const char *before =
        scan->series
            ? scan_sql(scan,
                       "(SELECT {.learnt} FROM {series} s WHERE s.{.series_id} {=} p.series_id)")
            : "NULL";

    batch_publish(runner->plan.learning);
    for_each_row(runner->overview.learns_all_unseen
                     ? scan_sql(scan, "SELECT {each k#, }%s, NULL, NULL, NULL, %s FROM learnt l",
                                standing_list(scan, NULL, false), result)
                     : scan_sql(scan,
                                "SELECT {each p.k#, }%s, p.first, p.n_judged, %s, %s "
                                "FROM learnt l JOIN learning p ON %s",
                                standing_list(scan, "p", false), before, result,
                                rows_belong_to(scan, "l", "p")),
                 NULL, take_learnt, runner);
    batch_free(learnt);
    runner->run.n_read += n_read;
    runner->run.notes[RUN_LEARNING_READ] = n_read;
}

ScanRun scan_run(const ScanJob *scan, const ScanRun *last)
{
    Runner runner = {
        .scan = scan,
        .last = last,
        .overview = overview_of(scan, last),
        .shared_settings = standing_shared_settings(scan),
        .findings = findings_create(scan),
        .run = {last->number + 1, Max(Min(last->scanned_until, scan->present), scan->now),
                .newest_row = Min(last->newest_row, scan->present),
                .notes[RUN_LEARNING_READ] = last->notes[RUN_LEARNING_READ]},
    };
    ScanRun *run = &runner.run;

    runner.alerting = alerting_create(scan, &runner.overview, last);
    runner.plan = plan_run(scan, &runner.overview, last, &run->n_read);
    if (batch_count(runner.plan.going_on) > 0)
        go_on_as_planned(&runner);
    if (runner.overview.learns_all_unseen || batch_count(runner.plan.learning) > 0)
        learn_as_planned(&runner);
    findings_store(&runner.findings, run);
    alerting_add_ended(&runner.alerting, runner.plan.forgetting);
    alerting_finish(&runner.alerting, runner.findings.tells_young_deaths, run);
    if (batch_count(runner.plan.forgetting) > 0)
        store_forgetting(scan, runner.plan.forgetting);

    run->notes[RUN_N_SERIES] = scan->series ? count_series(scan) : 0;
    run->notes[RUN_FORGOTTEN] = runner.plan.forgotten;
    run->notes[RUN_WARNED_AT] = advise_on_reading(
        scan, runner.overview.is_first, run->n_read,
        (int64)runner.n_needed + runner.plan.n_surveyed / scan_series_in_group(scan),
        last->has_notes ? last->notes[RUN_WARNED_AT] : DT_NOBEGIN);
    plan_free(&runner.plan);
    return *run;
}
