#include "explain/table.h"

#include <math.h>

#include "core/numbers.h"

#define FIRST_CAPACITY 64
#define GROWTH 4

static double checked(Host *host, const Table *table, int which, double number)
{
    static const char *const names[][MOST_NUMBERS] = {
        [MEASURE_AMOUNT] = {"actual", "expected", "noise", ""},
        [MEASURE_RATIO] = {"numerator", "denominator", "expected_numerator",
                           "expected_denominator"},
    };
    const char *name = names[table->measure][which];

    if (!isfinite(number))
        host_fail(host, STATUS_INVALID_INPUT, "numbers to explain must be finite",
                  "Leave the row out, or give NULL for a number that is missing.",
                  "A row's %s is %s.", name, isnan(number) ? "NaN" : "infinite");
    if (fabs(number) > EXPLAIN_LARGEST_NUMBER)
        host_fail(host, STATUS_OUT_OF_RANGE, "number to explain is too large", "Use larger units.",
                  "A row's %s is %g, and the limit is %g.", name, number, EXPLAIN_LARGEST_NUMBER);
    if (number < 0 && (table->measure == MEASURE_RATIO || which == NOISE))
        host_fail(host, STATUS_INVALID_INPUT,
                  table->measure == MEASURE_RATIO ? "parts of a ratio must not be negative"
                                                  : "noise must not be negative",
                  NULL, "A row's %s is %g.", name, number);
    return fabs(number) < EXPLAIN_LEAST_NUMBER ? 0 : number;
}

static void make_room(Host *host, Table *table)
{
    if (table->n_rows == EXPLAIN_MAX_ROWS)
        host_fail(host, STATUS_LIMIT_EXCEEDED, "too many rows to explain",
                  "Sum the rows for each combination of keys first, or use fewer keys.",
                  "The limit is %d.", EXPLAIN_MAX_ROWS);
    table->capacity =
        lesser_int(greater_int(GROWTH * table->capacity, FIRST_CAPACITY), EXPLAIN_MAX_ROWS);
    table->numbers = host_resize(host, table->numbers, table->capacity, sizeof(Numbers));
    for (int key = 0; key < table->keys.count; key++)
        table->codes[key] = host_resize(host, table->codes[key], table->capacity, sizeof(int));
}

void table_add_row(Host *host, Table *table, Numbers numbers, const bool present[MOST_NUMBERS])
{
    for (int k = 0; k < MOST_NUMBERS; k++)
        numbers.of[k] = present[k] ? checked(host, table, k, numbers.of[k]) : 0;
    if (table->measure == MEASURE_AMOUNT && !present[NOISE])
        numbers.of[NOISE] = NAN;
    if (table->n_rows == table->capacity)
        make_room(host, table);
    for (int key = 0; key < table->keys.count; key++)
        table->codes[key][table->n_rows] = NO_VALUE;
    table->numbers[table->n_rows++] = numbers;
}

void table_set_key(Host *host, Table *table, Label key, Label value)
{
    int index = labels_code(host, &table->keys, key);

    if (index >= EXPLAIN_MAX_KEYS)
        host_fail(host, STATUS_LIMIT_EXCEEDED, "too many keys to explain",
                  "Give only the keys that could be a cause.",
                  "The rows have more than %d different keys between them.", EXPLAIN_MAX_KEYS);
    if (!table->codes[index]) {
        table->codes[index] = HOST_NEW(host, int, table->capacity);
        for (int row = 0; row < table->n_rows; row++) {
            table->codes[index][row] = NO_VALUE;
            host_step(host, row);
        }
    }
    table->codes[index][table->n_rows - 1] = labels_code(host, &table->values[index], value);
}
