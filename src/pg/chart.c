#include "pg/chart.h"

#include "miscadmin.h"

#include "core/order.h"
#include "pg/points.h"

typedef struct Columns {
    Datum values[POINT_COLUMNS];
    bool nulls[POINT_COLUMNS];
} Columns;

static double number_in(const Columns *columns, PointColumn column)
{
    return columns->nulls[column] ? NAN : DatumGetFloat8(columns->values[column]);
}

static bool flag_in(const Columns *columns, PointColumn column)
{
    return !columns->nulls[column] && DatumGetBool(columns->values[column]);
}

static void sort_marks(Host *host, Chart *chart)
{
    int64_t *positions = HOST_NEW(host, int64_t, chart->n);
    bool sorted = true;

    for (int k = 0; k < chart->n; k++) {
        positions[k] = chart->marks[k].position;
        sorted &= k == 0 || positions[k - 1] <= positions[k];
    }
    if (sorted)
        return;

    int *order = stable_order(host, positions, chart->n);
    Mark *marks = HOST_NEW(host, Mark, chart->n);

    for (int k = 0; k < chart->n; k++) {
        marks[k] = chart->marks[order[k]];
        host_step(host, k);
    }
    chart->marks = marks;
}

Chart chart_of(ArrayType *points)
{
    Host host = backend_host(CurrentMemoryContext);
    TupleDesc descriptor = point_type(ARR_ELEMTYPE(points))->descriptor;
    Chart chart = {.marks =
                       HOST_NEW(&host, Mark, ArrayGetNItems(ARR_NDIM(points), ARR_DIMS(points)))};
    NullableDatum element;
    Columns columns;

    for (ArrayIterator elements = array_create_iterator(points, 0, NULL);
         array_iterate(elements, &element.value, &element.isnull);) {
        CHECK_FOR_INTERRUPTS();
        if (element.isnull)
            continue;

        HeapTupleHeader header = DatumGetHeapTupleHeader(element.value);
        HeapTupleData tuple = {.t_len = HeapTupleHeaderGetDatumLength(header), .t_data = header};

        heap_deform_tuple(&tuple, descriptor, columns.values, columns.nulls);

        bool timed = !columns.nulls[POINT_TS] &&
                     !TIMESTAMP_NOT_FINITE(DatumGetTimestampTz(columns.values[POINT_TS]));
        PointColumn position = timed ? POINT_TS : POINT_N;

        if (timed && !chart.has_times)
            chart = (Chart){0, true, chart.marks};
        if (timed != chart.has_times)
            continue;
        chart.marks[chart.n] = (Mark){
            columns.nulls[position] ? chart.n + 1 : DatumGetInt64(columns.values[position]),
            number_in(&columns, POINT_VALUE),
            number_in(&columns, POINT_SMOOTHED),
            number_in(&columns, POINT_LOWER_BOUND),
            number_in(&columns, POINT_UPPER_BOUND),
            flag_in(&columns, POINT_IS_OUTLIER),
            flag_in(&columns, POINT_IS_SHIFT),
        };
        chart.n++;
    }
    sort_marks(&host, &chart);
    return chart;
}
