/* The aggregates over a series. They share one transition function, which only collects rows. */
#include "pg/points.h"

#include "catalog/pg_type.h"
#include "funcapi.h"

#include "series/events.h"
#include "series/tune.h"
#include "pg/esoc_options.h"
#include "pg/events.h"
#include "pg/forecasts.h"
#include "pg/scan/judge.h"
#include "pg/state.h"

#define FIRST_CAPACITY 32
#define ARGUMENTS_FOR_A_SCAN 7

static NullableDatum argument(FunctionCallInfo fcinfo, int index)
{
    return index < 0 ? NULL_DATUM : fcinfo->args[index];
}

SQL_FUNCTION(esoc_collect)
{
    MemoryContext group_context;

    if (!AggCheckCallContext(fcinfo, &group_context))
        elog(ERROR, "esoc_collect called outside an aggregate");
    if (!fcinfo->flinfo->fn_extra) {
        Aggref *call = AggGetAggref(fcinfo);

        fcinfo->flinfo->fn_extra = signature_of(fcinfo->flinfo, 1, call ? call->args : NIL);
    }

    const Signature *signature = fcinfo->flinfo->fn_extra;
    NullableDatum options = argument(fcinfo, signature->options_argument);
    Input *input = PG_ARGISNULL(0) ? input_create(group_context, signature->time_argument >= 0,
                                                  FIRST_CAPACITY, options)
                                   : (Input *)PG_GETARG_POINTER(0);

    for (size_t k = 0;
         input->n == 0 && PG_NARGS() == ARGUMENTS_FOR_A_SCAN && k < lengthof(input->for_scan);
         k++) {
        int index = signature->value_argument + 1 + (int)k;

        require_argument(fcinfo, index, "a setting of the scan");
        input->for_scan[k] = PG_GETARG_INT64(index);
    }
    if (signature->options_can_vary)
        input_check_options(input, options);
    input_append(input, signature->time_type, argument(fcinfo, signature->time_argument),
                 argument(fcinfo, signature->value_argument));
    PG_RETURN_POINTER(input);
}

static const Input *collected(FunctionCallInfo fcinfo)
{
    if (!AggCheckCallContext(fcinfo, NULL))
        elog(ERROR, "final function called outside an aggregate");
    return (const Input *)PG_GETARG_POINTER(0);
}

SQL_FUNCTION(esoc_detect_final)
{
    Host host = backend_host(CurrentMemoryContext);
    Points points = points_fit(&host, collected(fcinfo));

    PG_RETURN_ARRAYTYPE_P(points_array(&points, result_type(fcinfo, point_type)));
}

SQL_FUNCTION(esoc_flags_final)
{
    Host host = backend_host(CurrentMemoryContext);
    Points points = points_fit(&host, collected(fcinfo));

    PG_RETURN_ARRAYTYPE_P(points_flagged(&host, &points, result_type(fcinfo, point_type)));
}

SQL_FUNCTION(esoc_events_final)
{
    Host host = backend_host(CurrentMemoryContext);
    Points points = points_fit(&host, collected(fcinfo));
    Incidents incidents = esoc_find_events(&host, &points.fit);

    PG_RETURN_ARRAYTYPE_P(
        events_array(&incidents, points.fit.series.times != NULL, result_type(fcinfo, event_type)));
}

static RecordType *model_type(Oid type)
{
    static const Oid columns[] = {INT8OID, INT8OID, INT8OID, FLOAT8OID, FLOAT8OID, JSONBOID};

    return record_type(type, columns, lengthof(columns));
}

SQL_FUNCTION(esoc_fit_final)
{
    Host host = backend_host(CurrentMemoryContext);
    EsocFit fit = points_fit(&host, collected(fcinfo)).fit;
    Datum values[] = {
        Int64GetDatum(fit.series.n),       Int64GetDatum(fit.n_outliers),
        Int64GetDatum(fit.n_shifts),       Float8GetDatum(fit.objective),
        Float8GetDatum(fit.options.noise), JsonbPGetDatum(esoc_options_to_jsonb(&fit.options)),
    };
    bool nulls[lengthof(values)] = {[4] = isnan(fit.options.noise)};

    return HeapTupleGetDatum(
        heap_form_tuple(result_type(fcinfo, model_type)->descriptor, values, nulls));
}

SQL_FUNCTION(esoc_tune_final)
{
    Host host = backend_host(CurrentMemoryContext);
    const Input *input = collected(fcinfo);
    Series series = input_sort(&host, input).series;
    EsocOptions tuned = input->options.criterion == CRITERION_PAPER
                            ? esoc_tune_as_paper(&host, &series, &input->options)
                            : esoc_tune_for_forecasts(&host, &series, &input->options);

    PG_RETURN_JSONB_P(esoc_options_to_jsonb(&tuned));
}

SQL_FUNCTION(esoc_forecast_final)
{
    Host host = backend_host(CurrentMemoryContext);
    const Input *input = collected(fcinfo);

    PG_RETURN_ARRAYTYPE_P(forecasts_array(&host, input, result_type(fcinfo, prediction_type)));
}

SQL_FUNCTION(esoc_learn_final)
{
    Host host = backend_host(CurrentMemoryContext);
    const Input *input = collected(fcinfo);
    Series series = input_sort(&host, input).series;

    PG_RETURN_BYTEA_P(bytea_of(stream_learn(&host, &series, &input->options)));
}

SQL_FUNCTION(esoc_scan_learn_final)
{
    const Input *input = collected(fcinfo);
    Host host = backend_host(CurrentMemoryContext);
    Series series = judge_rows_of(input);
    Codec codec = codec_writer(&host);

    if (series.n == 0)
        PG_RETURN_NULL();

    Verdicts verdicts = judge_by_learning(&series, &input->options,
                                          (ScanSettings){input->for_scan[0], input->for_scan[1],
                                                         Min(input->for_scan[2], END_OF_TIME - 1)});

    code_verdicts(&codec, &verdicts);
    PG_RETURN_BYTEA_P(bytea_of(codec_bytes(&codec)));
}
