#include "miqp/graph/matrix.h"

#include <math.h>
#include <stdbool.h>

#include "core/numbers.h"
#include "miqp/tolerances.h"

/* Entries on either side of the diagonal, grouped by their higher index. */
typedef struct Groups {
    int *end; /* [n] */
    Entry *entries;
} Groups;

/* What was given for one pair of variables: [0] above the diagonal and [1] below. */
typedef struct Pair {
    int low;
    bool given[2];
    double sum[2];
} Pair;

static void check_finite(Host *host, int row, int column, double value)
{
    if (!isfinite(value))
        host_fail(host, STATUS_OUT_OF_RANGE, "q must hold finite numbers", NULL,
                  "Entry (%d, %d) is beyond double precision.", row + 1, column + 1);
}

/* Turns counts into the positions where their groups begin, and returns their total. */
static int accumulate(Host *host, int *counts, int n)
{
    int total = 0;

    for (int i = 0; i < n; i++) {
        int count = counts[i];

        counts[i] = total;
        total += count;
        host_step(host, i);
    }
    return total;
}

static Groups group_entries(Host *host, Matrix *matrix, const Entry *entries, int count)
{
    Groups groups = {.end = HOST_NEW_ZEROED(host, int, matrix->n)};

    for (int k = 0; k < count; k++) {
        if (entries[k].row == entries[k].column)
            matrix->diagonal[entries[k].row] += entries[k].value;
        else
            groups.end[greater_int(entries[k].row, entries[k].column)]++;
        host_step(host, k);
    }
    groups.entries = HOST_NEW(host, Entry, accumulate(host, groups.end, matrix->n));
    for (int k = 0; k < count; k++) {
        if (entries[k].row != entries[k].column)
            groups.entries[groups.end[greater_int(entries[k].row, entries[k].column)]++] =
                entries[k];
        host_step(host, k);
    }
    return groups;
}

static void check_diagonal(Host *host, const Matrix *matrix)
{
    for (int i = 0; i < matrix->n; i++) {
        check_finite(host, i, i, matrix->diagonal[i]);
        if (!(matrix->diagonal[i] > 0))
            host_fail(host, STATUS_INVALID_INPUT, "q is not positive definite",
                      "Give every variable a positive diagonal entry.", "Entry (%d, %d) is %g.",
                      i + 1, i + 1, matrix->diagonal[i]);
        host_step(host, i);
    }
}

static double agreed_value(Host *host, const Matrix *matrix, int high, const Pair *pair)
{
    check_finite(host, pair->low, high, pair->sum[0]);
    check_finite(host, high, pair->low, pair->sum[1]);
    if (!pair->given[0] || !pair->given[1])
        return pair->sum[0] + pair->sum[1];

    double gap = pair->sum[1] - pair->sum[0];

    if (fabs(gap) >
        SYMMETRY_TOLERANCE * sqrt(matrix->diagonal[high]) * sqrt(matrix->diagonal[pair->low]))
        host_fail(host, STATUS_INVALID_INPUT, "q is not symmetric", NULL,
                  "Entry (%d, %d) is %.15g, but entry (%d, %d) is %.15g.", pair->low + 1, high + 1,
                  pair->sum[0], high + 1, pair->low + 1, pair->sum[1]);
    return pair->sum[0] + gap / 2;
}

/* Leaves one entry for each nonzero pair, below the diagonal and by row. Returns their number. */
static int merge_repeats(Host *host, const Matrix *matrix, Groups groups)
{
    int *slot = HOST_NEW_ZEROED(host, int, matrix->n);
    Pair *pairs = NULL;
    int capacity = 0;
    int count = 0;

    for (int high = 0, k = 0; high < matrix->n; high++) {
        int n_pairs = 0;

        host_step(host, high);
        for (; k < groups.end[high]; k++) {
            Entry entry = groups.entries[k];
            int low = lesser_int(entry.row, entry.column);

            if (n_pairs == 0 || slot[low] >= n_pairs || pairs[slot[low]].low != low) {
                HOST_RESERVE(host, pairs, capacity, n_pairs + 1);
                slot[low] = n_pairs;
                pairs[n_pairs++] = (Pair){.low = low};
            }
            pairs[slot[low]].given[entry.row == high] = true;
            pairs[slot[low]].sum[entry.row == high] += entry.value;
            host_step(host, k);
        }
        for (int p = 0; p < n_pairs; p++) {
            double value = agreed_value(host, matrix, high, &pairs[p]);

            if (value != 0)
                groups.entries[count++] = (Entry){high, pairs[p].low, value};
            host_step(host, p);
        }
    }
    host_free(host, slot);
    host_free(host, pairs);
    return count;
}

/* Each transposition sorts what it writes: first the rows' upper halves, then their lower ones. */
static void fill_rows(Host *host, Matrix *matrix, const Entry *lower, int count)
{
    int n = matrix->n;
    int *next = HOST_NEW_ZEROED(host, int, n);

    for (int k = 0; k < count; k++) {
        next[lower[k].row]++;
        matrix->start[lower[k].row]++;
        matrix->start[lower[k].column]++;
        host_step(host, k);
    }
    matrix->start[n] = accumulate(host, matrix->start, n);
    matrix->neighbour = HOST_NEW(host, int, matrix->start[n]);
    matrix->value = HOST_NEW(host, double, matrix->start[n]);
    for (int i = 0; i < n; i++) {
        next[i] += matrix->start[i];
        host_step(host, i);
    }
    for (int k = 0; k < count; k++) {
        int at = next[lower[k].column]++;

        matrix->neighbour[at] = lower[k].row;
        matrix->value[at] = lower[k].value;
        host_step(host, k);
    }
    for (int i = 0; i < n; i++) {
        next[i] = matrix->start[i];
        host_step(host, i);
    }
    for (int i = 0; i < n; i++) {
        for (int k = next[i]; k < matrix->start[i + 1]; k++) {
            int at = next[matrix->neighbour[k]]++;

            matrix->neighbour[at] = i;
            matrix->value[at] = matrix->value[k];
            host_step(host, k);
        }
        host_work(host, 1 + matrix_degree(matrix, i));
    }
    host_free(host, next);
}

Matrix matrix_from_entries(Host *host, int n, const Entry *entries, int count)
{
    Matrix matrix = {
        .n = n,
        .diagonal = HOST_NEW_ZEROED(host, double, n),
        .start = HOST_NEW_ZEROED(host, int, n + 1),
    };
    Groups groups = group_entries(host, &matrix, entries, count);

    check_diagonal(host, &matrix);
    fill_rows(host, &matrix, groups.entries, merge_repeats(host, &matrix, groups));
    host_free(host, groups.end);
    host_free(host, groups.entries);
    return matrix;
}

void matrix_free(Host *host, Matrix *matrix)
{
    host_free(host, matrix->diagonal);
    host_free(host, matrix->start);
    host_free(host, matrix->neighbour);
    host_free(host, matrix->value);
}
