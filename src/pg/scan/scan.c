/* esoc_scan(): its arguments and its result. */
#include "pg/backend.h"

#include "catalog/pg_type.h"

#include "pg/scan/job.h"
#include "pg/scan/source.h"

enum Argument {
    SOURCE,
    TIME_COLUMN,
    VALUE_COLUMN,
    PARTITION_BY,
    OPTIONS,
    HISTORY,
    REVISE,
    SETTLE,
    DESTINATION,
    UNTIL,
    ARGUMENTS,
};

static const char *const argument_names[ARGUMENTS] = {
    "source",  "time_column", "value_column", "partition_by", "options",
    "history", "revise",      "settle",       "destination",  "until"};

static double length_argument(FunctionCallInfo fcinfo, enum Argument argument)
{
    return job_length_argument(fcinfo, argument, argument_names[argument], FROM_SPACING);
}

SQL_FUNCTION(esoc_scan)
{
    static const enum Argument required[] = {SOURCE, TIME_COLUMN, VALUE_COLUMN, SETTLE, UNTIL};

    for (size_t k = 0; k < lengthof(required); k++)
        require_argument(fcinfo, required[k], argument_names[required[k]]);

    ScanJob scan = job_create(fcinfo, OPTIONS);

    scan.history = length_argument(fcinfo, HISTORY);
    scan.revise = length_argument(fcinfo, REVISE);
    scan_describe_source(&scan, PG_GETARG_OID(SOURCE), PG_GETARG_NAME(TIME_COLUMN),
                         PG_GETARG_NAME(VALUE_COLUMN),
                         PG_ARGISNULL(PARTITION_BY) ? construct_empty_array(NAMEOID)
                                                    : PG_GETARG_ARRAYTYPE_P(PARTITION_BY));
    job_set_end(&scan, PG_GETARG_TIMESTAMPTZ(UNTIL), length_argument(fcinfo, SETTLE));

    ScanRun run =
        job_run(&scan,
                PG_ARGISNULL(DESTINATION) ? scan_default_place(&scan)
                                          : scan_place_named(PG_GETARG_TEXT_PP(DESTINATION), false),
                NULL);

    return result_row(fcinfo, (Datum[]){Int64GetDatum(run.n_series), Int64GetDatum(run.n_rows),
                                        Int64GetDatum(run.n_added), Int64GetDatum(run.n_removed)});
}
