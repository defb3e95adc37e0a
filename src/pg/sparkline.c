/* esoc_sparkline(). */
#include "pg/chart.h"

#include "utils/builtins.h"

#include "chart/sparkline.h"

#define MAX_WIDTH 100000

SQL_FUNCTION(esoc_sparkline)
{
    int width = PG_GETARG_INT32(1);

    if (width < 1 || width > MAX_WIDTH)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("width must be from 1 to %d", MAX_WIDTH),
                errdetail("The value given is %d.", width));

    Host host = backend_host(CurrentMemoryContext);
    Chart chart = chart_of(&host, PG_GETARG_ARRAYTYPE_P(0));

    PG_RETURN_TEXT_P(cstring_to_text(chart_sparkline(&host, &chart, width).data));
}
