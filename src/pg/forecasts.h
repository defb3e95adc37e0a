/* A series' forecasts as an array of esoc_prediction. */
#ifndef MIQPTW_PG_FORECASTS_H
#define MIQPTW_PG_FORECASTS_H

#include "pg/input.h"
#include "pg/record.h"

RecordType *prediction_type(Oid type);

ArrayType *forecasts_array(Host *host, const Input *input, const RecordType *type);

#endif
