#include "pg/chart.h"

#include "common/int.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/builtins.h"

#include "core/order.h"
#include "pg/events.h"
#include "pg/forecasts.h"
#include "pg/points.h"

/* The leading columns of esoc_event, and those of esoc_prediction. */
enum { INCIDENT_KIND, INCIDENT_FIRST_N, INCIDENT_LAST_N, INCIDENT_STARTED, INCIDENT_ENDED };
enum { PREDICTED_STEP, PREDICTED_TS, PREDICTED_VALUE, PREDICTED_LOWER, PREDICTED_UPPER };

/* Steps through an array of records, and holds the columns of the current one. */
typedef struct Reader {
    ArrayIterator elements;
    TupleDesc descriptor;
    int most;
    Datum *values;
    bool *nulls;
} Reader;

static Reader reader_of(ArrayType *array, const RecordType *type)
{
    return (Reader){
        .elements = array_create_iterator(array, 0, NULL),
        .descriptor = type->descriptor,
        .most = ArrayGetNItems(ARR_NDIM(array), ARR_DIMS(array)),
        .values = palloc(type->descriptor->natts * sizeof(Datum)),
        .nulls = palloc(type->descriptor->natts * sizeof(bool)),
    };
}

static bool read_next(Reader *reader)
{
    NullableDatum element;

    do {
        CHECK_FOR_INTERRUPTS();
        if (!array_iterate(reader->elements, &element.value, &element.isnull))
            return false;
    } while (element.isnull);

    HeapTupleHeader header = DatumGetHeapTupleHeader(element.value);
    HeapTupleData tuple = {.t_len = HeapTupleHeaderGetDatumLength(header), .t_data = header};

    heap_deform_tuple(&tuple, reader->descriptor, reader->values, reader->nulls);
    return true;
}

static double number_in(const Reader *reader, int column)
{
    return reader->nulls[column] ? NAN : DatumGetFloat8(reader->values[column]);
}

static bool flag_in(const Reader *reader, int column)
{
    return !reader->nulls[column] && DatumGetBool(reader->values[column]);
}

/* Of a bigint or a timestamptz. */
static int64 position_in(const Reader *reader, int column, int64 if_null)
{
    return reader->nulls[column] ? if_null : DatumGetInt64(reader->values[column]);
}

static bool has_time_in(const Reader *reader, int column)
{
    return !TIMESTAMP_NOT_FINITE(position_in(reader, column, DT_NOEND));
}

static ChartPoints by_position(Host *host, const ChartPoint *points, int count)
{
    int64_t *positions = HOST_NEW(host, int64_t, count);
    bool is_sorted = true;

    for (int k = 0; k < count; k++) {
        positions[k] = points[k].position;
        is_sorted &= k == 0 || positions[k - 1] <= positions[k];
        host_step(host, k);
    }
    if (is_sorted)
        return (ChartPoints){count, points};

    int *order = stable_order(host, positions, count);
    ChartPoint *sorted = HOST_NEW(host, ChartPoint, count);

    for (int k = 0; k < count; k++) {
        sorted[k] = points[order[k]];
        host_step(host, k);
    }
    return (ChartPoints){count, sorted};
}

Chart chart_of(Host *host, ArrayType *points)
{
    Reader reader = reader_of(points, point_type(ARR_ELEMTYPE(points)));
    ChartPoint *readings = HOST_NEW(host, ChartPoint, reader.most);
    Chart chart = {.is_utf8 = GetDatabaseEncoding() == PG_UTF8};
    int count = 0;

    while (read_next(&reader)) {
        bool is_timed = has_time_in(&reader, POINT_TS);

        if (is_timed && !chart.has_times) {
            chart.has_times = true;
            count = 0;
        }
        if (is_timed != chart.has_times)
            continue;
        readings[count] = (ChartPoint){
            .position = position_in(&reader, is_timed ? POINT_TS : POINT_N, count + 1),
            .value = number_in(&reader, POINT_VALUE),
            .smoothed = number_in(&reader, POINT_SMOOTHED),
            .lower_bound = number_in(&reader, POINT_LOWER_BOUND),
            .upper_bound = number_in(&reader, POINT_UPPER_BOUND),
            .is_outlier = flag_in(&reader, POINT_IS_OUTLIER),
            .is_shift = flag_in(&reader, POINT_IS_SHIFT),
        };
        count++;
    }
    chart.readings = by_position(host, readings, count);
    return chart;
}

static int64 last_position(const Chart *chart)
{
    return chart->readings.count > 0 ? chart->readings.items[chart->readings.count - 1].position
                                     : 0;
}

void chart_add_events(Host *host, Chart *chart, ArrayType *events)
{
    Reader reader = reader_of(events, event_type(ARR_ELEMTYPE(events)));
    ChartEvent *items = HOST_NEW(host, ChartEvent, reader.most);
    int first = chart->has_times ? INCIDENT_STARTED : INCIDENT_FIRST_N;
    int last = chart->has_times ? INCIDENT_ENDED : INCIDENT_LAST_N;
    int count = 0;

    while (chart->readings.count > 0 && read_next(&reader))
        if (!reader.nulls[INCIDENT_KIND] && !reader.nulls[first])
            items[count++] = (ChartEvent){
                .kind = TextDatumGetCString(reader.values[INCIDENT_KIND]),
                .first = Max(position_in(&reader, first, 0), MIN_TIMESTAMP),
                .last = Min(position_in(&reader, last, PG_INT64_MAX), last_position(chart)),
            };
    chart->events = items;
    chart->n_events = count;
}

void chart_add_forecast(Host *host, Chart *chart, ArrayType *predictions)
{
    Reader reader = reader_of(predictions, prediction_type(ARR_ELEMTYPE(predictions)));
    ChartPoint *points = HOST_NEW(host, ChartPoint, reader.most);
    int count = 0;

    while (read_next(&reader)) {
        int64 position = position_in(&reader, PREDICTED_TS, 0);

        if (chart->readings.count == 0 && count == 0)
            chart->has_times = has_time_in(&reader, PREDICTED_TS);
        if (chart->has_times ? !has_time_in(&reader, PREDICTED_TS) : reader.nulls[PREDICTED_STEP])
            continue;
        if (!chart->has_times &&
            pg_add_s64_overflow(last_position(chart), DatumGetInt32(reader.values[PREDICTED_STEP]),
                                &position))
            continue;
        points[count++] = (ChartPoint){
            .position = position,
            .value = number_in(&reader, PREDICTED_VALUE),
            .smoothed = NAN,
            .lower_bound = number_in(&reader, PREDICTED_LOWER),
            .upper_bound = number_in(&reader, PREDICTED_UPPER),
        };
    }
    chart->forecast = by_position(host, points, count);
}
