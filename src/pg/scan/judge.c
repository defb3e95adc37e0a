#include "pg/scan/judge.h"

#include <setjmp.h>

#include "miscadmin.h"

#include "alerts/memory.h"

typedef struct Guard {
    Host host;
    jmp_buf escape;
    const char *volatile error;
} Guard;

/* The solvers hold nothing but memory, so jumping out of them is safe. */
static Guard *active;

static void escape(void *context, const Failure *failure)
{
    (void)context;
    active->error = psprintf("%s. %s", failure->message, failure->detail);
    longjmp(active->escape, 1);
}

static Guard *guard_create(void)
{
    active = palloc(sizeof(Guard));
    active->host = backend_host(CurrentMemoryContext);
    active->host.fail = escape;
    return active;
}

static Verdicts failed(const Series *rows)
{
    return (Verdicts){.error = {(const uint8_t *)active->error, strlen(active->error)},
                      .newest = rows->n > 0 ? rows->times[rows->n - 1] : 0};
}

Verdicts judge_by_learning(const Series *series, const EsocOptions *options, ScanSettings settings)
{
    if (setjmp(guard_create()->escape))
        return failed(series);
    return verdicts_by_learning(&active->host, series, options, settings);
}

Verdicts judge_by_resuming(Bytes learnt, Bytes position, int64 settled, const Series *rows,
                           const EsocOptions *options, ScanSettings settings)
{
    if (setjmp(guard_create()->escape))
        return failed(rows);
    return verdicts_by_resuming(&active->host, learnt, position, settled, rows, options, settings);
}

Review judge_review(const LastLearning *last, const Verdicts *verdicts, int64 read_from)
{
    if (setjmp(guard_create()->escape))
        return (Review){read_from, read_from, NO_SPAN};
    return verdicts_review(&active->host, last, verdicts, read_from);
}

bool judge_read_memory(Bytes stored, AlertMemory *memory)
{
    if (stored.size == 0)
        return false;
    if (setjmp(guard_create()->escape))
        return false;

    Codec codec = codec_reader(&active->host, stored);

    code_alert_memory(&codec, memory);
    return true;
}

static int by_value(const void *a, const void *b)
{
    double left = *(const double *)a;
    double right = *(const double *)b;

    CHECK_FOR_INTERRUPTS();
    return isnan(left) || isnan(right) ? !!isnan(left) - !!isnan(right)
                                       : (left > right) - (left < right);
}

Series judge_rows_of(const Input *input)
{
    Host host = backend_host(CurrentMemoryContext);
    Series series = input_sort(&host, input).series;
    double *values = NULL;

    series.n = series_timed_rows(&series);
    for (int first = 0, end = 1; first < series.n; first = end++) {
        while (end < series.n && series.times[end] == series.times[first])
            end++;
        if (end - first == 1)
            continue;
        if (!values)
            series.values = values =
                memcpy(HOST_NEW(&host, double, series.n), series.values, series.n * sizeof(double));
        qsort(values + first, end - first, sizeof(double), by_value);
    }
    return series;
}

Series judge_rows_in(NullableDatum times, NullableDatum values, const Skips *skips)
{
    Input *input = input_create(CurrentMemoryContext, true, 64, NULL_DATUM);

    input->options.skips = *skips;
    if (!times.isnull)
        input_append_arrays(input, DatumGetArrayTypeP(times.value),
                            DatumGetArrayTypeP(values.value));
    return judge_rows_of(input);
}
