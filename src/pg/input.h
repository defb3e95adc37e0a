/* The rows of one series as SQL hands them over: ([ts,] value [, options]). */
#ifndef MIQPTW_PG_INPUT_H
#define MIQPTW_PG_INPUT_H

#include "pg/backend.h"

#include "nodes/pg_list.h"
#include "utils/array.h"
#include "utils/jsonb.h"
#include "utils/timestamp.h"

#include "series/fit.h"

/* Where each argument stands in one of a function's overloads; -1 if it has none such. */
typedef struct Signature {
    Oid time_type;
    int time_argument;
    int value_argument;
    int options_argument;
    bool options_can_vary;
} Signature;

typedef struct Input {
    Host host;
    int n;
    int capacity;
    bool has_times;
    double *values;
    int64_t *times;
    uint8 *oddities;     /* [n] what values and times cannot hold: NULLs and infinite times */
    Jsonb *options_json; /* or NULL */
    EsocOptions options;
    int64 for_scan[3]; /* the further arguments of esoc_scan_learn() */
} Input;

/* An input in order of time, with its skipped readings missing. */
typedef struct SortedInput {
    const Input *input;
    Series series;
    int *order; /* [n] each position's row in the input, or NULL if they are the same */
} SortedInput;

/* `first` is the index of the first of these arguments, and `arguments` their expressions. */
Signature *signature_of(FmgrInfo *function, int first, List *arguments);

Input *input_create(MemoryContext context, bool has_times, int64 capacity, NullableDatum options);
void input_append(Input *input, Oid time_type, NullableDatum time, NullableDatum value);

/* Appends the rows of two arrays of one length. `times` is NULL if the input has none. */
void input_append_arrays(Input *input, ArrayType *times, ArrayType *values);

/* Raises an error unless these are the options that the series began with. */
void input_check_options(const Input *input, NullableDatum options);

SortedInput input_sort(Host *host, const Input *input);

typedef struct GivenRow {
    TimestampTz time;
    double value;
    bool time_is_null;
    bool value_is_null;
} GivenRow;

/* A row as it was given, by its position in the series. */
GivenRow input_row(const SortedInput *sorted, int position);

#define NULL_DATUM ((NullableDatum){.value = 0, .isnull = true})

#endif
