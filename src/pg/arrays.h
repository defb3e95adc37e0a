/* float8[] arguments. */
#ifndef MIQPTW_PG_ARRAYS_H
#define MIQPTW_PG_ARRAYS_H

#include "postgres.h"

#include <math.h>

#include "access/tupmacs.h"
#include "miscadmin.h"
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

/* The elements of a float8[], which must all be finite. */
static inline const double *finite_vector(ArrayType *array, const char *name, int *length)
{
    const double *numbers = (const double *)ARR_DATA_PTR(array);
    const bits8 *present = ARR_NULLBITMAP(array);

    *length = vector_length(array, name);
    for (int i = 0; i < *length; i++) {
        CHECK_FOR_INTERRUPTS();
        if (present && att_isnull(i, present))
            ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
                    errmsg("%s must not hold nulls", name),
                    errdetail("Element %d is null.", i + 1));
        if (!isfinite(numbers[i]))
            ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                    errmsg("%s must hold finite numbers", name),
                    errdetail("Element %d is %g.", i + 1, numbers[i]));
    }
    return numbers;
}

#endif
