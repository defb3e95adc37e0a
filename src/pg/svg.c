/* esoc_svg(), with two arguments or with four. */
#include "pg/chart.h"

#include "utils/builtins.h"

#include "chart/svg.h"

enum { ARGUMENT_POINTS, ARGUMENT_TITLE, ARGUMENT_EVENTS, ARGUMENT_FORECAST };

static bool is_given(FunctionCallInfo fcinfo, int argument)
{
    return argument < PG_NARGS() && !PG_ARGISNULL(argument);
}

SQL_FUNCTION(esoc_svg)
{
    if (!is_given(fcinfo, ARGUMENT_POINTS))
        PG_RETURN_NULL();

    Host host = backend_host(CurrentMemoryContext);
    Chart chart = chart_of(&host, PG_GETARG_ARRAYTYPE_P(ARGUMENT_POINTS));

    if (is_given(fcinfo, ARGUMENT_TITLE))
        chart.title = text_to_cstring(PG_GETARG_TEXT_PP(ARGUMENT_TITLE));
    if (is_given(fcinfo, ARGUMENT_EVENTS))
        chart_add_events(&host, &chart, PG_GETARG_ARRAYTYPE_P(ARGUMENT_EVENTS));
    if (is_given(fcinfo, ARGUMENT_FORECAST))
        chart_add_forecast(&host, &chart, PG_GETARG_ARRAYTYPE_P(ARGUMENT_FORECAST));
    PG_RETURN_TEXT_P(cstring_to_text(chart_svg(&host, &chart).data));
}
