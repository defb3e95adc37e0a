/* The solvers' host inside a backend: palloc, query cancel and ereport. */
#ifndef MIQPTW_PG_BACKEND_H
#define MIQPTW_PG_BACKEND_H

#include "postgres.h"

#include "fmgr.h"

#include "core/host.h"

/* Begins a function that SQL calls. Before 16, PG_FUNCTION_INFO_V1 does not export it. */
#define SQL_FUNCTION(name)                                                                         \
    extern PGDLLEXPORT Datum name(PG_FUNCTION_ARGS);                                               \
    PG_FUNCTION_INFO_V1(name);                                                                     \
    Datum name(PG_FUNCTION_ARGS)

/* Whatever the solver allocates lives, and dies, with `context`. */
Host backend_host(MemoryContext context);

#endif
