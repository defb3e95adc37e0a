#include "pg/forecasts.h"

#include "catalog/pg_type.h"

#include "series/forecast.h"
#include "series/future_times.h"

typedef struct Predictions {
    const Forecast *forecasts;
    const int64_t *times; /* or NULL */
} Predictions;

RecordType *prediction_type(Oid type)
{
    static const Oid columns[] = {INT4OID, TIMESTAMPTZOID, FLOAT8OID, FLOAT8OID, FLOAT8OID};

    return record_type(type, columns, lengthof(columns));
}

/* The timed rows, and then missing ones for the times to come. */
static Series extend(Host *host, const Series *series, const Zone *zone, int horizon)
{
    int n = series_timed_rows(series);
    Timeline timeline = timeline_create(host, series->times, n);
    int64_t *times;
    Series padded = series_padded(host, series, horizon, &times);

    if (times && timeline.times && !future_times(host, &timeline, zone, times + n, horizon))
        ereport(ERROR, errcode(ERRCODE_DATETIME_VALUE_OUT_OF_RANGE),
                errmsg("forecast reaches beyond the range of timestamps"));
    return padded;
}

static RecordWriter fill_prediction(const void *source, int index, RecordWriter writer)
{
    const Predictions *predictions = source;
    int32 step = index + 1;

    record_put(&writer, &step, sizeof(step), false);
    record_put_int64(&writer, predictions->times ? predictions->times[index] : 0,
                     !predictions->times);
    record_put_number(&writer, predictions->forecasts[index].value);
    record_put_number(&writer, predictions->forecasts[index].lower_bound);
    record_put_number(&writer, predictions->forecasts[index].upper_bound);
    return writer;
}

ArrayType *forecasts_array(Host *host, const Input *input, const RecordType *type)
{
    EsocOptions options = input->options;
    int horizon = (int)given_or(options.horizon, 1);
    Series sorted = input_sort(host, input).series;
    Series series = extend(host, &sorted, &options.zone, horizon);
    int n = series.n - horizon;

    /* One lambda for each row that was given; the rows to come have no use for theirs. */
    if (options.row_lambda && options.n_row_lambda == sorted.n) {
        options.row_lambda =
            memcpy(HOST_NEW_ZEROED(host, double, series.n), options.row_lambda, n * sizeof(double));
        options.n_row_lambda = series.n;
    } else if (options.row_lambda) {
        esoc_check_options(host, &sorted, &options);
    }

    Predictions predictions = {
        .forecasts = esoc_forecast_series(host, &series, &options, horizon),
        .times = series.times && series.times[n] != series.times[0] ? series.times + n : NULL,
    };

    return record_array(type, fill_prediction, &predictions, horizon);
}
