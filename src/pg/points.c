#include "pg/points.h"

#include "catalog/pg_type.h"

RecordType *point_type(Oid type)
{
    static const Oid columns[POINT_COLUMNS] = {
        INT8OID, TIMESTAMPTZOID, FLOAT8OID, FLOAT8OID, BOOLOID,
        BOOLOID, FLOAT8OID,      FLOAT8OID, FLOAT8OID, FLOAT8OID,
    };

    return record_type(type, columns, POINT_COLUMNS);
}

Points points_fit(Host *host, const Input *input)
{
    Points points = {.sorted = input_sort(host, input)};

    points.fit = esoc_fit_series(host, &points.sorted.series, &input->options);
    return points;
}

inline RecordWriter points_write(RecordWriter writer, int64 n, GivenRow row, EsocPoint point)
{
    record_put_int64(&writer, n, n == 0);
    record_put_int64(&writer, row.time, row.time_is_null);
    record_put(&writer, &row.value, sizeof(row.value), row.value_is_null);
    record_put_number(&writer, point.smoothed);
    record_put_bool(&writer, point.is_outlier, !point.judged);
    record_put_bool(&writer, point.is_shift, !point.judged);
    record_put_number(&writer, point.cleaned);
    record_put_number(&writer, point.score);
    record_put_number(&writer, point.lower_bound);
    record_put_number(&writer, point.upper_bound);
    return writer;
}

static RecordWriter fill_point(const void *source, int position, RecordWriter writer)
{
    const Points *points = source;

    return points_write(writer, position + 1, input_row(&points->sorted, position),
                        esoc_point(&points->fit, position));
}

Datum points_datum(const Points *points, const RecordType *type, int position)
{
    return record_datum(type, fill_point, points, position);
}

ArrayType *points_array(const Points *points, const RecordType *type)
{
    return record_array(type, fill_point, points, points->sorted.series.n);
}

typedef struct Selection {
    const Points *points;
    int *positions;
} Selection;

static RecordWriter fill_selected(const void *source, int index, RecordWriter writer)
{
    const Selection *selection = source;

    return fill_point(selection->points, selection->positions[index], writer);
}

ArrayType *points_flagged(Host *host, const Points *points, const RecordType *type)
{
    const EsocFit *fit = &points->fit;
    Selection selection = {points, HOST_NEW(host, int, fit->n_outliers + fit->n_shifts)};
    int count = 0;

    for (int t = 0; t < fit->n_fitted; t++) {
        if (fit->kinds[t] == ROW_OUTLIER || fit->kinds[t] == ROW_SHIFT)
            selection.positions[count++] = t;
        host_step(host, t);
    }
    return record_array(type, fill_selected, &selection, count);
}
