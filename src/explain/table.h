/* The rows of a change to explain, as they arrive: values of keys, and numbers. */
#ifndef MIQPTW_EXPLAIN_TABLE_H
#define MIQPTW_EXPLAIN_TABLE_H

#include <stdbool.h>

#include "explain/labels.h"

#define EXPLAIN_MAX_ROWS 2000000
#define EXPLAIN_MAX_KEYS 16
/* The method squares products of these, which must not leave double precision. */
#define EXPLAIN_LARGEST_NUMBER 1e50
#define EXPLAIN_LEAST_NUMBER 1e-50

/* The code of a row that lacks a key. */
#define NO_VALUE (-1)

typedef enum Measure {
    MEASURE_AMOUNT,
    MEASURE_RATIO,
} Measure;

/* A row's numbers, for each measure. */
enum { ACTUAL, EXPECTED, NOISE };
enum { NUMERATOR, DENOMINATOR, EXPECTED_NUMERATOR, EXPECTED_DENOMINATOR, MOST_NUMBERS };

typedef struct Numbers {
    double of[MOST_NUMBERS]; /* a noise that is not known is NaN */
} Numbers;

/* All zero but for the measure is an empty table. */
typedef struct Table {
    Measure measure;
    int n_rows;
    int capacity;
    Numbers *numbers; /* [n_rows] */
    Labels keys;
    Labels values[EXPLAIN_MAX_KEYS];
    int *codes[EXPLAIN_MAX_KEYS]; /* [n_rows] for each key */
} Table;

/* Adds a row without keys. A number that is not present is 0, or a noise that is not known. */
void table_add_row(Host *host, Table *table, Numbers numbers, const bool present[MOST_NUMBERS]);

/* Gives the last row a key. */
void table_set_key(Host *host, Table *table, Label key, Label value);

#endif
