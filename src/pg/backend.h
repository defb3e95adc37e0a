/* What SQL-callable functions share, above all the solvers' host: palloc, cancel and ereport. */
#ifndef MIQPTW_PG_BACKEND_H
#define MIQPTW_PG_BACKEND_H

#include "postgres.h"

#include "datatype/timestamp.h"
#include "fmgr.h"

#include "core/host.h"

/* Begins a function that SQL calls. Before 16, PG_FUNCTION_INFO_V1 does not export it. */
#define SQL_FUNCTION(name)                                                                         \
    extern PGDLLEXPORT Datum name(PG_FUNCTION_ARGS);                                               \
    PG_FUNCTION_INFO_V1(name);                                                                     \
    Datum name(PG_FUNCTION_ARGS)

/* Whatever the solver allocates lives, and dies, with `context`. */
Host backend_host(MemoryContext context);

/* Raises an error if the argument is null. */
void require_argument(FunctionCallInfo fcinfo, int index, const char *name);

/* The row of a function's OUT parameters, of which none is null. */
Datum result_row(FunctionCallInfo fcinfo, Datum *values);

/* With months of average length. */
double interval_microseconds(const Interval *interval);

#endif
