/* float8[] arguments. */
#ifndef MIQPTW_PG_ARRAYS_H
#define MIQPTW_PG_ARRAYS_H

#include "postgres.h"

#include "utils/array.h"

/* The length of a one-dimensional array; any other is an error that names the argument. */
static inline int vector_length(ArrayType *array, const char *name)
{
    if (ARR_NDIM(array) > 1)
        ereport(ERROR, errcode(ERRCODE_ARRAY_SUBSCRIPT_ERROR),
                errmsg("%s must be a one-dimensional array", name),
                errdetail("It has %d dimensions.", ARR_NDIM(array)));
    return ARR_NDIM(array) ? ARR_DIMS(array)[0] : 0;
}

#endif
