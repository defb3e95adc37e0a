#include "pg/scan/overview.h"

#include "pg/scan/sql.h"
#include "state/verdicts.h"

#define FEW_ROWS 100000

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

Overview overview_of(const ScanJob *scan, const ScanRun *last)
{
    Timestamp logged = log_watermark(scan, last);
    Overview overview = {0, true, logged, logged, HOUR_MICROSECONDS, history_for(scan, 0)};

    if (!scan->series)
        return overview;
    /* The series that is furthest on leads, unless a wrong clock has put it there. */
    scan_execute(
        scan_sql(scan,
                 "SELECT {.judged_until}, {.newest_row} FROM {series} WHERE {.last_error} IS NULL "
                 "AND pg_catalog.isfinite({.judged_until}) AND {.judged_until} {<=} $2 "
                 "ORDER BY {.judged_until} {<=} $1 DESC, 1 DESC LIMIT 1"),
        (Parameters[]){scan_span(scan, scan->present, scan->until)}, NULL);

    Timestamp leader = scan_result(1, DT_NOBEGIN);

    overview.open_span = greater((double)scan_result(2, leader) - (double)leader, 0);
    scan_execute(
        scan_sql(
            scan,
            "SELECT pg_catalog.count(*), pg_catalog.sum(least({.n_learnt}, 1e9::bigint))::bigint, "
            "pg_catalog.min({.judged_until}) FILTER (WHERE {.judged_until} {>=} $1), "
            "least(pg_catalog.max({.spacing}) {*} 1e6::double precision, 1e18)::bigint FROM "
            "{series}"),
        (Parameters[]){scan_span(scan, time_before(leader, overview.open_span), scan->present)},
        NULL);
    overview.n_series = scan_result(1, 0);
    overview.is_small = scan_result(2, 0) <= FEW_ROWS;
    if (!TIMESTAMP_IS_NOBEGIN(leader))
        overview.watermark = scan_result(3, leader);
    overview.history = history_for(scan, (double)scan_result(4, 0));
    return overview;
}
