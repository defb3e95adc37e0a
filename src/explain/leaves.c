#include "explain/leaves.h"

#include <math.h>

#include "core/numbers.h"

/* This many bits of each of EXPLAIN_MAX_ROWS numbers add up within 63. */
#define BITS_OF_A_PART 40

/* One pass of a radix sort: from[n_rows] goes to to[n_rows], stably, by the key's value. */
static void sort_by_key(Host *host, const Table *table, int key, const int *from, int *to)
{
    const Labels *values = &table->values[key];
    const int *codes = table->codes[key];
    int *order = labels_canonical(host, values);
    int *block = HOST_NEW_ZEROED(host, int, values->count + 1);
    int *next = block - NO_VALUE;

    for (int row = 0; row < table->n_rows; row++) {
        next[codes[row]]++;
        host_step(host, row);
    }
    for (int k = NO_VALUE, start = 0; k < values->count; k++) {
        int code = k == NO_VALUE ? NO_VALUE : order[k];
        int count = next[code];

        next[code] = start;
        start += count;
        host_step(host, k);
    }
    for (int k = 0; k < table->n_rows; k++) {
        to[next[codes[from[k]]]++] = from[k];
        host_step(host, k);
    }
    host_free(host, block);
    host_free(host, order);
}

static int *sorted_rows(Host *host, const Table *table, const int *key_order)
{
    int *rows = HOST_NEW(host, int, table->n_rows);
    int *spare = HOST_NEW(host, int, table->n_rows);

    for (int row = 0; row < table->n_rows; row++) {
        rows[row] = row;
        host_step(host, row);
    }
    for (int k = table->keys.count - 1; k >= 0; k--) {
        int *sorted = spare;

        sort_by_key(host, table, key_order[k], rows, sorted);
        spare = rows;
        rows = sorted;
    }
    host_free(host, spare);
    return rows;
}

static bool have_same_keys(const Table *table, int a, int b)
{
    for (int key = 0; key < table->keys.count; key++)
        if (table->codes[key][a] != table->codes[key][b])
            return false;
    return true;
}

/* In fixed point, in two parts below the largest term, since integers add up alike in any order. */
static double sum_of(Host *host, const Table *table, const int *rows, int count, int which)
{
    bool in_squares = table->measure == MEASURE_AMOUNT && which == NOISE;
    double largest = 0;
    int64_t high = 0;
    int64_t low = 0;
    int exponent;

    for (int k = 0; k < count; k++) {
        double term = table->numbers[rows[k]].of[which];

        if (isnan(term))
            return NAN;
        largest = greater(largest, in_squares ? square(term) : fabs(term));
        host_work(host, 1);
    }
    frexp(largest, &exponent);
    for (int k = 0; k < count; k++) {
        double term = table->numbers[rows[k]].of[which];
        double scaled = ldexp(in_squares ? square(term) : term, BITS_OF_A_PART - exponent);
        int64_t whole = (int64_t)scaled;

        high += whole;
        low += (int64_t)ldexp(scaled - (double)whole, BITS_OF_A_PART);
        host_work(host, 4);
    }

    double sum =
        ldexp((double)high + ldexp((double)low, -BITS_OF_A_PART), exponent - BITS_OF_A_PART);

    return in_squares ? sqrt(sum) : sum;
}

static const Numbers *sums_of(Host *host, const Table *table, const int *rows, int count)
{
    Numbers *sums = HOST_NEW(host, Numbers, 1);

    for (int which = 0; which < MOST_NUMBERS; which++)
        sums->of[which] = sum_of(host, table, rows, count, which);
    return sums;
}

Leaves leaves_of(Host *host, const Table *table)
{
    int *key_order = labels_alphabetical(host, &table->keys);
    int *rows = sorted_rows(host, table, key_order);
    Leaves leaves = {
        .measure = table->measure,
        .n_keys = table->keys.count,
        .numbers = HOST_NEW(host, const Numbers *, table->n_rows),
        .n_rows = HOST_NEW(host, int, table->n_rows),
    };

    for (int k = 0; k < leaves.n_keys; k++)
        leaves.keys[k] =
            (KeyColumn){labels_get(&table->keys, key_order[k]), &table->values[key_order[k]],
                        HOST_NEW(host, int, table->n_rows)};
    for (int start = 0, end = 0; start < table->n_rows; start = end) {
        int leaf = leaves.count++;

        for (end++; end < table->n_rows && have_same_keys(table, rows[start], rows[end]); end++)
            host_work(host, 4);
        for (int k = 0; k < leaves.n_keys; k++)
            leaves.keys[k].codes[leaf] = table->codes[key_order[k]][rows[start]];
        leaves.n_rows[leaf] = end - start;
        leaves.numbers[leaf] = end - start == 1 ? &table->numbers[rows[start]]
                                                : sums_of(host, table, rows + start, end - start);
        host_work(host, 16);
    }
    host_free(host, rows);
    host_free(host, key_order);
    return leaves;
}
