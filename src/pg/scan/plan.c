#include "pg/scan/plan.h"

#include "catalog/pg_type.h"

#include "pg/backend.h"
#include "pg/scan/clock.h"
#include "pg/scan/groups.h"
#include "pg/scan/read.h"
#include "pg/scan/survey.h"

/* The series take turns to be learnt at a rate that serves them all in this time. */
#define ROUND_OF_TURNS (18 * HOUR_MICROSECONDS)
#define ROWS_FOR_A_SPACING 3
/* A watch holds the rows of one group in memory, so it begins with no more than about so many. */
#define MOST_FIRST_ROWS 100000
#define ALL_ROWS (-1)

typedef struct Planner {
    const ScanJob *scan;
    const Overview *overview;
    const ScanRun *last;
    int64 shared_settings;
    int64 n_turns; /* that are left */
    bool learns_all;
    ScanPlan plan;
} Planner;

/* What the survey saw of one series. */
typedef struct Sighted {
    int64 n_rows;
    Timestamp oldest;
    Timestamp newest;
} Sighted;

static void add_learning(ScanPlan *plan, Fields keys, const Standing *standing, Timestamp first,
                         int64 n_judged)
{
    Datum values[STANDING_COLUMNS + 2] = {TimestampGetDatum(first),
                                          [1 + STANDING_COLUMNS] = Int64GetDatum(n_judged)};
    bool nulls[lengthof(values)] = {
        [1 + STANDING_LAST_ERROR] = true, true, true, n_judged == ALL_ROWS};

    standing_to(standing, values + 1, nulls + 1);
    batch_add(plan->learning, keys, values, nulls);
}

void plan_learning(const ScanJob *scan, const Overview *overview, ScanPlan *plan, Fields keys,
                   const Standing *standing, int64 n_judged)
{
    double history =
        history_for(scan, standing->spacing > 0 ? standing->spacing : overview->spacing);

    add_learning(plan, keys, standing, time_before(standing->judged_until, history), n_judged);
}

static double spacing_of(Sighted sighted)
{
    return sighted.n_rows >= ROWS_FOR_A_SPACING
               ? time_between(sighted.oldest, sighted.newest) / (double)(sighted.n_rows - 1)
               : 0;
}

/* The survey has seen the whole series. */
static Timestamp first_to_watch(const ScanJob *scan, Sighted sighted)
{
    const Buckets *buckets = scan_buckets(scan);

    if (buckets)
        return bucket_start(
            buckets, Max(sighted.oldest,
                         time_before(scan->until,
                                     MOST_FIRST_ROWS * interval_microseconds(&buckets->width))));
    return sighted.n_rows > MOST_FIRST_ROWS
               ? time_before(sighted.newest, MOST_FIRST_ROWS * spacing_of(sighted))
               : sighted.oldest;
}

/* One that was backfilled is judged whole, where that is cheap. */
static void plan_unknown(Planner *planner, Fields keys, const Standing *standing, Sighted sighted)
{
    const ScanJob *scan = planner->scan;
    const Overview *overview = planner->overview;

    if (overview->surveys_all && sighted.n_rows > 0) {
        add_learning(&planner->plan, keys, standing, first_to_watch(scan, sighted), ALL_ROWS);
        return;
    }
    if (!scan->follows_the_log) {
        double history = overview->learns_cheaply && !scan->definition
                             ? INFINITY
                             : history_for(scan, overview->spacing);

        add_learning(&planner->plan, keys, standing,
                     time_before(Min(sighted.oldest, scan->now), history), ALL_ROWS);
        return;
    }
    add_learning(&planner->plan, keys, standing,
                 time_before(overview->log_watermark, history_for(scan, spacing_of(sighted))),
                 sighted.n_rows);
}

/* By the clock of the other series' rows. */
static bool is_forgotten(const Planner *planner, const Standing *standing, Timestamp newest)
{
    const ScanJob *scan = planner->scan;

    return newest < time_before(Min(planner->last->newest_row, scan->now),
                                time_remembered(scan, planner->overview, standing));
}

static bool is_due(Planner *planner, const Standing *standing, bool has_same_settings)
{
    const ScanJob *scan = planner->scan;

    if (!planner->learns_all && has_same_settings && standing->learn_again_at > scan->now &&
        !(planner->n_turns > 0 && !standing_is_silent(standing) &&
          standing->learn_again_at < standing_turn_limit(scan)))
        return false;
    planner->n_turns -= !standing_is_silent(standing);
    return true;
}

static void plan_forgetting(ScanPlan *plan, Fields keys, const Standing *standing)
{
    batch_add(plan->forgetting, keys,
              (Datum[]){Int64GetDatum(standing->id), Int64GetDatum(standing->notes[NOTE_ALERTING])},
              NULL);
}

static Timestamp first_to_fetch(const ScanJob *scan, const Standing *standing)
{
    Timestamp settled = standing->notes[NOTE_LAST_SETTLED];

    return scan->definition && scan->definition->rates && settled >= MIN_TIMESTAMP &&
                   settled <= standing->judged_until
               ? settled
               : time_after(standing->judged_until, 1);
}

/* `row` has the keys, the standing, and what was sighted. */
static void plan_series(void *context, Fields row)
{
    Planner *planner = context;
    const ScanJob *scan = planner->scan;
    ScanPlan *plan = &planner->plan;
    Fields fields = fields_after(row, scan->n_keys);
    Fields survey = fields_after(fields, STANDING_COLUMNS);
    Standing standing = standing_from(fields);
    Sighted sighted = survey.nulls[1] ? (Sighted){0, DT_NOEND, DT_NOBEGIN}
                                      : (Sighted){DatumGetInt64(survey.values[0]),
                                                  DatumGetTimestamp(survey.values[1]),
                                                  DatumGetTimestamp(survey.values[2])};
    bool is_judged = !standing.has_failed && !TIMESTAMP_IS_NOBEGIN(standing.judged_until);
    bool is_quiet =
        (!is_judged || standing_is_silent(&standing)) && sighted.newest <= standing.newest_row;
    /* Empty buckets would go on for ever. */
    bool is_empty = is_judged && scan_buckets(scan) && sighted.n_rows == 0;
    Timestamp newest = is_empty ? standing.notes[NOTE_NEWEST_IN_SOURCE] : standing.newest_row;
    bool is_watched = !scan->definition || metric_of(scan, row);
    bool has_same_settings =
        is_watched &&
        standing.notes[NOTE_SETTINGS] == standing_settings(scan, planner->shared_settings, row);

    plan->n_surveyed += sighted.n_rows;
    if (scan->until < standing.newest_row && standing.newest_row <= scan->present)
        return;
    /* A watch no longer has its metric, or its filter or keys leave it out. */
    if (!is_watched ||
        (planner->overview->surveys_all && !has_same_settings && sighted.n_rows == 0)) {
        plan_forgetting(plan, row, &standing);
        return;
    }
    if (standing.id != 0 && (is_quiet || is_empty) && is_forgotten(planner, &standing, newest)) {
        plan_forgetting(plan, row, &standing);
        plan->forgotten =
            Max(plan->forgotten, is_empty ? bucket_after(scan_buckets(scan), newest) - 1 : newest);
    } else if (!is_judged) {
        /* One that has failed is tried again when it has more rows, or other options. */
        if (standing.id == 0 ? sighted.n_rows > 0
                             : !standing.has_failed || !has_same_settings ||
                                   sighted.newest >= standing.learn_again_at)
            plan_unknown(planner, row, &standing, sighted);
    } else if (!is_quiet || planner->overview->is_tiny ||
               standing.notes[NOTE_ALERTING] == ALERTING_WAITING) {
        batch_add(plan->going_on, row,
                  (Datum[]){TimestampGetDatum(first_to_fetch(scan, &standing)),
                            Int64GetDatum(standing.id),
                            BoolGetDatum(is_due(planner, &standing, has_same_settings))},
                  NULL);
    } else if (is_due(planner, &standing, has_same_settings)) {
        plan_learning(scan, planner->overview, plan, row, &standing,
                      has_same_settings ? 0 : ALL_ROWS);
    }
}

/* Spreads the daily learning over the day's runs, where series can be read one by one. */
static int64 turns_in_run(const ScanJob *scan, const Overview *overview, const ScanRun *last)
{
    double rate = (double)overview->n_waiting / ROUND_OF_TURNS;

    return scan->has_key_index && last->scanned_until < scan->now
               ? (int64)lesser(floor(rate * (double)scan->now) -
                                   floor(rate * (double)last->scanned_until),
                               (double)overview->n_series)
               : 0;
}

static ScanPlan plan_create(const ScanJob *scan, const Overview *overview)
{
    static const Column going_on[] = {
        {"first", CLOCK_OID}, {"series_id", INT8OID}, {"is_due", BOOLOID}};
    static const Column forgetting[] = {{"series_id", INT8OID}, {"alerting", INT8OID}};
    Column learning[STANDING_COLUMNS + 2] = {{"first", CLOCK_OID},
                                             [1 + STANDING_COLUMNS] = {"n_judged", INT8OID}};

    memcpy(learning + 1, standing_columns, sizeof(standing_columns));
    return (ScanPlan){BATCH_CREATE(scan, "going_on", going_on),
                      BATCH_CREATE(scan, "learning", learning),
                      BATCH_CREATE(scan, "forgetting", forgetting), overview->forgotten, 0};
}

ScanPlan plan_run(const ScanJob *scan, const Overview *overview, const ScanRun *last, int64 *n_read)
{
    Planner planner = {scan,
                       overview,
                       last,
                       standing_shared_settings(scan),
                       turns_in_run(scan, overview, last),
                       clock_has_repeated(scan, last->scanned_until),
                       plan_create(scan, overview)};

    if (overview->learns_all_unseen)
        return planner.plan;

    Selection selection = survey_selection(scan, overview, last, n_read);
    Batch *surveyed = scan_survey(&selection, n_read);
    const char *sighted = scan_sql(scan, "v.n_rows, v.oldest::{clock}, v.newest::{clock}");

    for_each_row(
        scan->series
            ? scan_sql(
                  scan,
                  "SELECT {each coalesce(s.@, v.k#), }%s, %s FROM {series} s "
                  "FULL JOIN surveyed v ON {= s v} ORDER BY s.{.learn_again_at}, s.{.series_id}",
                  standing_list(scan, "s", true), sighted)
            : scan_sql(scan, "SELECT {each k#, }%s, %s FROM surveyed v",
                       standing_list(scan, NULL, false), sighted),
        NULL, plan_series, &planner);
    batch_free(surveyed);
    return planner.plan;
}

void plan_free(ScanPlan *plan)
{
    batch_free(plan->going_on);
    batch_free(plan->learning);
    batch_free(plan->forgetting);
}
