/* A fitted series as esoc_point values. */
#ifndef MIQPTW_PG_POINTS_H
#define MIQPTW_PG_POINTS_H

#include "pg/input.h"
#include "pg/record.h"

typedef enum PointColumn {
    POINT_N,
    POINT_TS,
    POINT_VALUE,
    POINT_SMOOTHED,
    POINT_IS_OUTLIER,
    POINT_IS_SHIFT,
    POINT_CLEANED,
    POINT_SCORE,
    POINT_LOWER_BOUND,
    POINT_UPPER_BOUND,
    POINT_COLUMNS,
} PointColumn;

typedef struct Points {
    SortedInput sorted;
    EsocFit fit;
} Points;

/* `type` is esoc_point or its array type. */
RecordType *point_type(Oid type);

Points points_fit(Host *host, const Input *input);

/* An n of 0 becomes NULL. */
RecordWriter points_write(RecordWriter writer, int64 n, GivenRow row, EsocPoint point);

Datum points_datum(const Points *points, const RecordType *type, int position);
ArrayType *points_array(const Points *points, const RecordType *type);

/* Only the outliers and shifts. */
ArrayType *points_flagged(Host *host, const Points *points, const RecordType *type);

#endif
