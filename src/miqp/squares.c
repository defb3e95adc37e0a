#include "miqp/squares.h"

#include <float.h>
#include <stdbool.h>
#include <string.h>

#include "core/numbers.h"
#include "miqp/products.h"
#include "miqp/sum.h"

/* A is multiplied as a dense matrix from this share of nonzeros on, up to so many columns. */
#define DENSE_SHARE 0.25
#define MOST_DENSE_COLUMNS 2000
/* Sums of so many rows are taken in double precision, and added up in more. */
#define ROWS_PER_BLOCK 64

static Rows rows_create(Host *host, int count, int n_entries)
{
    return (Rows){count, HOST_NEW_ZEROED(host, int, (size_t)count + 2),
                  HOST_NEW(host, int, n_entries), HOST_NEW(host, double, n_entries)};
}

static void rows_free(Host *host, Rows *rows)
{
    host_free(host, rows->start);
    host_free(host, rows->column);
    host_free(host, rows->value);
}

/* From each row's length in start[row + 2]. Filling then moves start[row + 1] to the row's end. */
static void find_starts(Host *host, Rows *rows)
{
    for (int row = 0; row < rows->count; row++) {
        rows->start[row + 2] += rows->start[row + 1];
        host_step(host, row);
    }
}

static void append(Rows *rows, int row, int column, double value)
{
    int at = rows->start[row + 1]++;

    rows->column[at] = column;
    rows->value[at] = value;
}

static void merge_repeats(Host *host, Rows *rows, int n_columns)
{
    int *ends = HOST_NEW_ZEROED(host, int, n_columns); /* 1 + where each was last written */
    int count = 0;

    for (int row = 0, k = 0; row < rows->count; row++) {
        for (; k < rows->start[row + 1]; k++) {
            int column = rows->column[k];

            if (ends[column] > rows->start[row]) {
                rows->value[ends[column] - 1] += rows->value[k];
            } else if (rows->value[k] != 0) {
                rows->column[count] = column;
                rows->value[count] = rows->value[k];
                ends[column] = ++count;
            }
            host_step(host, k);
        }
        rows->start[row + 1] = count;
        host_step(host, row);
    }
    host_free(host, ends);
}

Rows rows_from_entries(Host *host, int n_rows, int n_columns, const Entry *entries, int count)
{
    Rows rows = rows_create(host, n_rows, count);

    for (int k = 0; k < count; k++) {
        if (!isfinite(entries[k].value))
            host_fail(host, STATUS_OUT_OF_RANGE, "a must hold finite numbers", NULL,
                      "Entry (%d, %d) is beyond double precision.", entries[k].row + 1,
                      entries[k].column + 1);
        rows.start[entries[k].row + 2]++;
        host_step(host, k);
    }
    find_starts(host, &rows);
    for (int k = 0; k < count; k++) {
        append(&rows, entries[k].row, entries[k].column, entries[k].value);
        host_step(host, k);
    }
    merge_repeats(host, &rows, n_columns);
    return rows;
}

long double squares_evaluate(Host *host, const Squares *squares, const double *x, double *gradient)
{
    const Rows *a = &squares->a;
    Sum *sums = HOST_NEW_ZEROED(host, Sum, squares->n);
    long double cost = 0;

    for (int row = 0; row < a->count; row++) {
        Sum residual = {-squares->y[row], 0};

        for (int k = a->start[row]; k < a->start[row + 1]; k++)
            add_product(&residual, a->value[k], x[a->column[k]]);
        for (int k = a->start[row]; k < a->start[row + 1]; k++) {
            add_product(&sums[a->column[k]], a->value[k], residual.high);
            add_product(&sums[a->column[k]], a->value[k], residual.low);
        }
        cost += ((long double)residual.high + residual.low) *
                ((long double)residual.high + residual.low);
        host_work(host, 1 + 2 * (a->start[row + 1] - a->start[row]));
    }
    for (int i = 0; i < squares->n; i++) {
        add_product(&sums[i], squares->ridge, x[i]);
        gradient[i] = 2 * (sums[i].high + sums[i].low);
        cost += (long double)squares->ridge * x[i] * x[i];
        host_step(host, i);
    }
    host_free(host, sums);
    return cost;
}

void refuse_dependent_column(Host *host, const Squares *squares, int column)
{
    host_fail(host, STATUS_INVALID_INPUT, "columns of a are linearly dependent",
              squares->ridge > 0 ? "Drop one of them, or raise option \"ridge\"."
                                 : "Drop one of them, or set option \"ridge\" to a small number.",
              "Column %d is all 0, or nearly a combination of other columns.", column + 1);
}

typedef struct Hessian {
    Host *host;
    const Squares *squares;
    Entry *entries;
    int count;
    int capacity;
} Hessian;

/* Takes the product of two columns. */
static void add_to_hessian(Hessian *hessian, int i, int j, long double product)
{
    double value = (double)(2 * (product + (i == j ? hessian->squares->ridge : 0)));

    if (i == j && product == 0 && value == 0)
        refuse_dependent_column(hessian->host, hessian->squares, i);
    if (!isfinite(value) || (i == j && value < DBL_MIN / DBL_EPSILON))
        host_fail(hessian->host, STATUS_OUT_OF_RANGE, "problem is beyond double precision",
                  "Rescale the columns of a.", "The product of columns %d and %d is about %.3Lg.",
                  i + 1, j + 1, product);
    if (hessian->count == MIQP_MAX_ENTRIES)
        host_fail(hessian->host, STATUS_LIMIT_EXCEEDED, "columns of a overlap too much",
                  "Split the problem into parts.", "At most %d pairs of columns may share a row.",
                  MIQP_MAX_ENTRIES);
    HOST_RESERVE(hessian->host, hessian->entries, hessian->capacity, hessian->count + 1);
    hessian->entries[hessian->count++] = (Entry){i, j, value};
    host_work(hessian->host, 2);
}

static void multiply_densely(Hessian *hessian)
{
    Host *host = hessian->host;
    const Rows *a = &hessian->squares->a;
    size_t n = hessian->squares->n;
    double *columns = HOST_NEW(host, double, (n * ROWS_PER_BLOCK));
    double *products = HOST_NEW(host, double, (n * n));
    Sum *sums = HOST_NEW_ZEROED(host, Sum, n * (n + 1) / 2);

    for (int first = 0; first < a->count; first += ROWS_PER_BLOCK) {
        memset(columns, 0, n * ROWS_PER_BLOCK * sizeof(double));
        for (int row = first; row < lesser_int(first + ROWS_PER_BLOCK, a->count); row++)
            for (int k = a->start[row]; k < a->start[row + 1]; k++)
                columns[(size_t)a->column[k] * ROWS_PER_BLOCK + row - first] = a->value[k];
        all_products(host, columns, (int)n, columns, (int)n, ROWS_PER_BLOCK, products);
        for (size_t i = 0, k = 0; i < n; i++) {
            for (size_t j = 0; j <= i; j++)
                add_product(&sums[k++], products[i * n + j], 1);
            host_work(host, ROWS_PER_BLOCK + (int)i);
        }
    }
    for (int i = 0, k = 0; i < (int)n; i++)
        for (int j = 0; j <= i; j++, k++)
            add_to_hessian(hessian, i, j, (long double)sums[k].high + sums[k].low);
    host_free(host, columns);
    host_free(host, products);
    host_free(host, sums);
}

static Rows transpose(Host *host, const Rows *a, int n)
{
    Rows columns = rows_create(host, n, a->start[a->count]);

    for (int k = 0; k < a->start[a->count]; k++) {
        columns.start[a->column[k] + 2]++;
        host_step(host, k);
    }
    find_starts(host, &columns);
    for (int row = 0; row < a->count; row++) {
        for (int k = a->start[row]; k < a->start[row + 1]; k++)
            append(&columns, a->column[k], row, a->value[k]);
        host_work(host, 1 + a->start[row + 1] - a->start[row]);
    }
    return columns;
}

/* Each column is multiplied with those before it that share one of its rows (Gustavson). */
static void multiply_sparsely(Hessian *hessian)
{
    Host *host = hessian->host;
    const Rows *a = &hessian->squares->a;
    int n = hessian->squares->n;
    Rows columns = transpose(host, a, n);
    Sum *sums = HOST_NEW_ZEROED(host, Sum, n);
    bool *is_met = HOST_NEW_ZEROED(host, bool, n);
    int *met = HOST_NEW(host, int, n);

    for (int i = 0; i < n; i++) {
        int n_met = 1;

        met[0] = i;
        is_met[i] = true;
        for (int at = columns.start[i]; at < columns.start[i + 1]; at++) {
            int row = columns.column[at];

            for (int k = a->start[row]; k < a->start[row + 1]; k++) {
                int j = a->column[k];

                if (j > i)
                    continue;
                if (!is_met[j])
                    met[n_met++] = j;
                is_met[j] = true;
                add_product(&sums[j], columns.value[at], a->value[k]);
            }
            host_work(host, 1 + a->start[row + 1] - a->start[row]);
        }
        while (n_met > 0) {
            int j = met[--n_met];

            add_to_hessian(hessian, i, j, (long double)sums[j].high + sums[j].low);
            sums[j] = (Sum){0};
            is_met[j] = false;
        }
    }
    rows_free(host, &columns);
    host_free(host, sums);
    host_free(host, is_met);
    host_free(host, met);
}

Matrix squares_hessian(Host *host, const Squares *squares)
{
    Hessian hessian = {.host = host, .squares = squares};
    const Rows *a = &squares->a;

    if (squares->n <= MOST_DENSE_COLUMNS &&
        a->start[a->count] >= DENSE_SHARE * a->count * squares->n)
        multiply_densely(&hessian);
    else
        multiply_sparsely(&hessian);

    Matrix matrix = matrix_from_entries(host, squares->n, hessian.entries, hessian.count);

    host_free(host, hessian.entries);
    return matrix;
}
