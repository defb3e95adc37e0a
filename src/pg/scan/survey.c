/*
 * Each run looks at the time that has passed since the last. It looks at each such slice again when
 * that is a little older, and then every day. So a series is found however late its rows come, and
 * no run has to read a whole history for that.
 */
#include "pg/scan/survey.h"

#include "pg/scan/read.h"
#include "pg/scan/standing.h"

#define MOST_DAYS 62

/* The age at which a slice is looked at again for the kth time; 0 if it no longer is. */
static double lag_of(const ScanJob *scan, int k)
{
    static const double early[] = {15 * MINUTE_MICROSECONDS, 2 * HOUR_MICROSECONDS};
    /* A watch promises to read little more than its open rows. */
    static const double of_watch[] = {15 * MINUTE_MICROSECONDS, 2 * HOUR_MICROSECONDS,
                                      DAY_MICROSECONDS, WEEK_MICROSECONDS};
    static const double of_buckets[] = {2 * HOUR_MICROSECONDS, DAY_MICROSECONDS};

    if (scan_buckets(scan))
        return k < LENGTH_OF(of_buckets) ? of_buckets[k] : 0;
    if (scan->definition)
        return k < LENGTH_OF(of_watch) ? of_watch[k] : 0;
    if (k < LENGTH_OF(early))
        return early[k];
    return k < LENGTH_OF(early) + MOST_DAYS ? (k + 1 - LENGTH_OF(early)) * DAY_MICROSECONDS : 0;
}

static void add_slices(const ScanJob *scan, const Overview *overview, const ScanRun *last,
                       Selection *selection)
{
    Timestamp last_run = Min(last->scanned_until, scan->now);
    Timestamp newest = scan_buckets(scan) ? last_run : Min(last->newest_row, last_run);
    Timestamp horizon = Max(time_before(newest, history_for(scan, overview->spacing)),
                            time_after(Max(overview->forgotten, MIN_TIMESTAMP), 1));
    double elapsed = time_between(Max(last_run, MIN_TIMESTAMP), scan->now);

    if (overview->surveys_all) {
        selection_add_span(selection, time_after(Max(overview->forgotten, MIN_TIMESTAMP), 1),
                           scan->until);
    } else if (scan->follows_the_log) {
        selection_add_span(selection, time_after(overview->log_watermark, 1), scan->until);
    } else if (overview->has_lost_series) {
        selection_add_span(selection, time_before(newest, history_for(scan, overview->spacing)),
                           scan->until);
    } else if (elapsed >= DAY_MICROSECONDS || overview->is_tiny) {
        selection_add_span(selection, horizon, scan->until);
    } else {
        /* From the newest row, since all series may come late. */
        selection_add_span(selection, Max(time_after(newest, 1), horizon), scan->until);
        for (int k = 0; lag_of(scan, k) > 0; k++)
            selection_add_span(selection, Max(time_before(last_run, lag_of(scan, k) - 1), horizon),
                               Min(time_before(scan->now, lag_of(scan, k)), newest));
    }
}

typedef struct Lookout {
    const ScanJob *scan;
    const Overview *overview;
    Timestamp last_run;
    Batch *sought;
} Lookout;

static void consider(void *context, Fields row)
{
    const Lookout *lookout = context;
    Standing standing = standing_from(fields_after(row, lookout->scan->n_keys));

    if (standing_is_looked_for(lookout->scan, lookout->overview->learns_cheaply, &standing,
                               lookout->last_run))
        batch_add(
            lookout->sought, row,
            (Datum[]){TimestampGetDatum(time_after(Max(standing.newest_row, MIN_TIMESTAMP), 1))},
            NULL);
}

static void add_silent_series(const ScanJob *scan, const Overview *overview, const ScanRun *last,
                              Selection *selection)
{
    static const Column columns[] = {{"first", CLOCK_OID}};
    Lookout lookout = {scan, overview, last->scanned_until, BATCH_CREATE(scan, "sought", columns)};

    for_each_row(
        scan_sql(scan,
                 "SELECT {each s.@, }%s FROM {series} s WHERE %s OR {.last_error} IS NOT NULL",
                 standing_list(scan, "s", true), standing_is_silent_sql(scan)),
        NULL, consider, &lookout);
    selection_add_series(selection, lookout.sought, LATEST_OF_GROUP);
    batch_free(lookout.sought);
}

Selection survey_selection(const ScanJob *scan, const Overview *overview, const ScanRun *last,
                           int64 *n_read)
{
    Selection selection = selection_create(scan, overview->spacing);

    if (scan_has_groups(scan) || overview->n_series < scan_series_in_group(scan) ||
        overview->surveys_all) {
        if (scan->sorted_key != NO_KEY && !scan->has_time_index && !overview->surveys_all)
            selection_use_key_index(&selection, scan_read_key_values(scan, n_read));
        add_slices(scan, overview, last, &selection);
    }
    if (scan->series)
        add_silent_series(scan, overview, last, &selection);
    return selection;
}
