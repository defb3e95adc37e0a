/* Arrays of the extension's types, read back for drawing. Null elements are left out. */
#ifndef MIQPTW_PG_CHART_H
#define MIQPTW_PG_CHART_H

#include "pg/backend.h"

#include "utils/array.h"

#include "chart/chart.h"

/* From esoc_point[]. Leaves out points without a time where others have one. */
Chart chart_of(Host *host, ArrayType *points);

/* From esoc_event[] and esoc_prediction[]. If the chart has times, these need them too. */
void chart_add_events(Host *host, Chart *chart, ArrayType *events);
void chart_add_forecast(Host *host, Chart *chart, ArrayType *predictions);

#endif
