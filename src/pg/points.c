#include "pg/points.h"

#include "catalog/pg_type.h"

TupleDesc point_descriptor(Oid type)
{
    static const Oid columns[POINT_COLUMNS] = {
        INT8OID, TIMESTAMPTZOID, FLOAT8OID, FLOAT8OID, BOOLOID,
        BOOLOID, FLOAT8OID,      FLOAT8OID, FLOAT8OID, FLOAT8OID,
    };

    return record_descriptor(type, columns, POINT_COLUMNS);
}

Points points_fit(Host *host, const Input *input)
{
    Points points = {.sorted = input_sort(host, input)};

    points.fit = esoc_fit_series(host, &points.sorted.series, &input->options);
    return points;
}

static void fill_point(const void *source, int position, Record *record)
{
    const Points *points = source;
    NullableDatum time = input_time(&points->sorted, position);
    NullableDatum value = input_value(&points->sorted, position);
    EsocPoint point = esoc_point(&points->fit, position);

    record_set(record, POINT_N, Int64GetDatum(position + 1), false);
    record_set(record, POINT_TS, time.value, time.isnull);
    record_set(record, POINT_VALUE, value.value, value.isnull);
    record_set_number(record, POINT_SMOOTHED, point.smoothed);
    record_set(record, POINT_IS_OUTLIER, BoolGetDatum(point.is_outlier), !point.judged);
    record_set(record, POINT_IS_SHIFT, BoolGetDatum(point.is_shift), !point.judged);
    record_set_number(record, POINT_CLEANED, point.cleaned);
    record_set_number(record, POINT_SCORE, point.score);
    record_set_number(record, POINT_LOWER_BOUND, point.lower_bound);
    record_set_number(record, POINT_UPPER_BOUND, point.upper_bound);
}

Datum points_datum(const Points *points, TupleDesc descriptor, int position)
{
    Record record;

    fill_point(points, position, &record);
    return record_datum(descriptor, &record);
}

ArrayType *points_array(const Points *points, TupleDesc descriptor)
{
    return record_array(descriptor, points->sorted.series.n, fill_point, points);
}
