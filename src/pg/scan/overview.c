#include "pg/scan/overview.h"

#define FEW_ROWS 100000
#define FEW_RAW_ROWS 1000000
#define TINY_ROWS 10000
#define HOURS_WITH_DEATHS 3
/* A silent series is remembered for so many of the fleet's steps at least. */
#define STEPS_REMEMBERED 10

/* Rows from the newest one on were not yet judged, however late they come. */
static Timestamp log_watermark(const ScanJob *scan, const ScanRun *last)
{
    Timestamp newest = Min(last->newest_row, scan->present);
    Timestamp revisable = time_before(Min(last->scanned_until, scan->present),
                                      scan->revise >= 0 ? scan->revise : HOUR_MICROSECONDS);

    return TIMESTAMP_IS_NOBEGIN(newest) ? DT_NOBEGIN : time_before(Min(revisable, newest), 1);
}

double history_for(const ScanJob *scan, double spacing)
{
    return scan->history >= 0 ? scan->history : spacing > 0 ? usual_history(spacing) : INFINITY;
}

double time_remembered(const ScanJob *scan, const Overview *overview, const Standing *standing)
{
    double history = history_for(scan, greater(standing->spacing, overview->spacing));
    double by_life = greater(standing_lifetime(standing),
                             greater(YOUNG_LIFE, STEPS_REMEMBERED * overview->spacing));

    return scan->log_has_notes ? lesser(history, by_life) : history;
}

/* A change of collation can make two keys one. The row that is further on serves for both. */
static void remove_twins(const ScanJob *scan)
{
    scan_execute(scan_sql(scan,
                          "DELETE FROM {series} WHERE {.series_id} {=} ANY (ARRAY("
                          "SELECT id FROM (SELECT {.series_id} AS id, pg_catalog.row_number() OVER "
                          "(PARTITION BY {each @, }true ORDER BY {.newest_row} DESC) AS place "
                          "FROM {series}) s WHERE place {>} 1))"),
                 NULL);
}

static void add_series(const ScanJob *scan, Overview *overview)
{
    Parameters limit = scan_span(scan, standing_turn_limit(scan), scan->now);

    remove_twins(scan);
    scan_execute(
        scan_sql(
            scan,
            "SELECT pg_catalog.count(*), pg_catalog.sum(least({.n_learnt}, 1e9::bigint))::bigint, "
            "(pg_catalog.percentile_disc(0.5) WITHIN GROUP (ORDER BY least({.spacing}, 1e12)) "
            "FILTER (WHERE {.spacing} {>} 0) {*} 1e6::double precision)::bigint, "
            "pg_catalog.count(*) FILTER (WHERE {.learn_again_at} {<} $1 AND %s IS NOT TRUE) FROM "
            "{series}",
            standing_is_silent_sql(scan)),
        &limit);
    overview->n_series = scan_result(1, 0);
    overview->n_rows = scan_result(2, 0);
    overview->spacing = (double)scan_result(3, 0);
    overview->n_waiting = scan_result(4, 0);
}

/* Clean-ups take the oldest events, so there has been none while the first is still there. */
static Timestamp cleaned_until(const ScanJob *scan, Timestamp latest)
{
    scan_execute(
        scan_sql(scan, "SELECT CASE WHEN EXISTS (SELECT FROM {events} WHERE {.event_id} {=} 1 AND "
                       "{.kind} {=} 'outlier') "
                       "THEN '-infinity' ELSE (SELECT pg_catalog.min({.ended}) FROM {events}) END"),
        NULL);

    Timestamp oldest = scan_result(1, latest);

    return Min(oldest, latest);
}

Overview overview_of(const ScanJob *scan, const ScanRun *last)
{
    Overview overview = {.log_watermark = log_watermark(scan, last),
                         .forgotten = last->notes[RUN_FORGOTTEN]};

    if (scan->series)
        add_series(scan, &overview);
    overview.is_first = overview.n_series == 0 && TIMESTAMP_IS_NOBEGIN(overview.log_watermark);
    overview.learns_all_unseen = overview.is_first && !scan->definition;
    /* A few buckets may stand for very many rows. */
    overview.learns_cheaply =
        scan_buckets(scan) ? last->notes[RUN_LEARNING_READ] <= FEW_RAW_ROWS
                           : !scan_has_groups(scan) || scan->has_key_index ||
                                 overview.n_rows <= (int64)FEW_ROWS * scan_series_in_group(scan);
    overview.has_lost_series =
        !overview.is_first && !scan->follows_the_log &&
        (last->has_notes ? overview.n_series < last->notes[RUN_N_SERIES] : overview.n_series == 0);
    if (overview.is_first)
        overview.forgotten = DT_NOBEGIN;
    else if (scan->follows_the_log || overview.has_lost_series)
        overview.forgotten =
            Max(overview.forgotten, time_before(overview.log_watermark, DAY_MICROSECONDS));
    else if (!last->has_notes)
        overview.forgotten =
            time_before(overview.log_watermark, history_for(scan, overview.spacing));
    overview.cleaned = overview.forgotten;
    if (scan->events && !scan->follows_the_log && !TIMESTAMP_IS_NOBEGIN(overview.forgotten))
        overview.cleaned = cleaned_until(scan, overview.forgotten);
    overview.is_tiny = !scan->definition && overview.n_rows <= TINY_ROWS &&
                       TIMESTAMP_IS_NOBEGIN(overview.forgotten);
    overview.surveys_all =
        scan->definition &&
        (overview.is_first || last->notes[RUN_DEFINITION] != scan->definition->checksum);
    return overview;
}

/* Hosts that fail together end within the same hour. */
bool series_commonly_die_young(const ScanJob *scan)
{
    scan_execute(
        scan_sql(scan,
                 "SELECT pg_catalog.count(DISTINCT pg_catalog.date_trunc('hour', {.newest_row})) "
                 "FROM {series} WHERE %s AND {.spacing} {*} {.n_learnt}::double precision {<} %s",
                 standing_is_silent_sql(scan), psprintf("%.0f", YOUNG_LIFE / USECS_PER_SEC)),
        NULL);
    return scan_result(1, 0) >= HOURS_WITH_DEATHS;
}

int64 count_series(const ScanJob *scan)
{
    scan_execute(scan_sql(scan, "SELECT pg_catalog.count(*) FROM {series}"), NULL);
    return scan_result(1, 0);
}
