#include "pg/scan/rows.h"

#include "miscadmin.h"

#include "pg/scan/groups.h"
#include "pg/scan/judge.h"

enum RowsColumn { TIMES, READINGS, N_SOURCE_ROWS, STAMPS };

char *rows_list(const ScanJob *scan, const char *read, const char *series)
{
    if (!scan->definition)
        return psprintf("%s.times, %s.readings", read, read);
    return psprintf("%s.times, %s, %s.n_source_rows, %s.stamps", read,
                    groups_readings(scan, read, series), read, read);
}

char *rows_belong_to(const ScanJob *scan, const char *read, const char *series)
{
    return scan_sql(scan, psprintf("{=g %s %s}", read, series));
}

static Series series_after(Series rows, Timestamp time)
{
    for (; rows.n > 0 && rows.times[0] <= time; rows.n--) {
        rows.times++;
        rows.values++;
    }
    return rows;
}

/* A sum over rows that all fail its FILTER is null too. A counter's reset must stay missing. */
static Series with_empty_buckets(const ScanJob *scan, const Metric *metric, const Series *given,
                                 Timestamp after)
{
    const Buckets *buckets = scan->definition->buckets;
    Input *filled = input_create(CurrentMemoryContext, true, given->n + 1, NULL_DATUM);
    Timestamp start = !TIMESTAMP_IS_NOBEGIN(after) ? bucket_after(buckets, after)
                      : given->n > 0               ? given->times[0]
                                                   : DT_NOEND;

    filled->options.skips = scan->options.skips;
    for (int next = 0; start <= scan->until; start = bucket_after(buckets, start)) {
        double value = metric->if_empty;

        CHECK_FOR_INTERRUPTS();
        for (; next < given->n && given->times[next] <= start; next++)
            if (!isnan(given->values[next]) || metric->uses_counters)
                value = given->values[next];
        input_append(filled, TIMESTAMPTZOID, (NullableDatum){TimestampTzGetDatum(start), false},
                     (NullableDatum){Float8GetDatum(value), false});
    }
    return judge_rows_of(filled);
}

Rows rows_in(const ScanJob *scan, Fields keys, Fields fields, Timestamp after, bool goes_on)
{
    const Definition *definition = scan->definition;
    Series all =
        judge_rows_in((NullableDatum){fields.values[TIMES], fields.nulls[TIMES]},
                      (NullableDatum){fields.values[READINGS], false}, &scan->options.skips);
    Rows rows = {series_after(all, after),
                 .newest_in_source = all.n > 0 ? all.times[all.n - 1] : DT_NOBEGIN};

    rows.in_source = rows.series;
    rows.n_source_rows = rows.series.n;
    if (!definition)
        return rows;
    if (!fields.nulls[N_SOURCE_ROWS])
        rows.n_source_rows =
            (double)DatumGetInt64(fields.values[N_SOURCE_ROWS]) / definition->n_metrics;
    if (!fields.nulls[STAMPS]) {
        rows.stamps = DatumGetArrayTypeP(fields.values[STAMPS]);
        rows.times = DatumGetArrayTypeP(fields.values[TIMES]);
    }
    if (definition->buckets)
        rows.series = with_empty_buckets(scan, metric_of(scan, keys), &rows.series,
                                         goes_on ? after : DT_NOBEGIN);
    return rows;
}

static int by_time(const void *time, const void *flag)
{
    int64 left = *(const int64 *)time;
    int64 right = ((const Flag *)flag)->time;

    return (left > right) - (left < right);
}

Datum *rows_stamps_of(const Rows *rows, const Verdicts *verdicts)
{
    Datum *stamps = palloc_extended(verdicts->n_flags * sizeof(Datum), MCXT_ALLOC_HUGE);

    for (int k = 0; k < verdicts->n_flags; k++)
        stamps[k] = TimestampGetDatum(verdicts->flags[k].time);
    if (!rows->stamps || verdicts->n_flags == 0)
        return stamps;

    ArrayIterator each_time = array_create_iterator(rows->times, 0, NULL);
    ArrayIterator each_stamp = array_create_iterator(rows->stamps, 0, NULL);
    NullableDatum time;
    NullableDatum stamp;

    while (array_iterate(each_time, &time.value, &time.isnull) &&
           array_iterate(each_stamp, &stamp.value, &stamp.isnull)) {
        int64 instant = DatumGetTimestampTz(time.value);
        const Flag *flag =
            bsearch(&instant, verdicts->flags, verdicts->n_flags, sizeof(Flag), by_time);

        CHECK_FOR_INTERRUPTS();
        if (flag)
            stamps[flag - verdicts->flags] = stamp.value;
    }
    return stamps;
}
