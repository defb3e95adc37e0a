#include "support/regressions.h"

Regression random_regression(Random *random)
{
    Regression regression = {.n_columns = 1 + random_below(random, MOST_REGRESSION_COLUMNS)};
    int n = regression.n_columns;
    double density = random_magnitude(random, 0.03, 1);
    double truth[MOST_REGRESSION_COLUMNS];

    regression.n_rows = n + random_below(random, MOST_REGRESSION_ROWS - n + 1);
    regression.ridge = random_chance(random, 0.3) ? 1 + random_below(random, 9) : 0;
    for (int j = 0; j < n; j++) {
        truth[j] = random_chance(random, 0.5) ? random_between(random, -2, 2) : 0;
        regression.lambda[j] = j > 0 ? random_magnitude(random, 1, 300) : 0;
    }
    for (int i = 0; i < regression.n_rows; i++) {
        regression.y[i] = 4 * random_normal(random);
        for (int j = 0; j < n; j++) {
            /* The first rows are a triangle, which keeps the columns independent. */
            regression.a[i][j] = j == 0   ? 1
                                 : i == j ? 9
                                 : i > j && random_chance(random, density)
                                     ? random_below(random, 11) - 5
                                     : 0;
            regression.y[i] += regression.a[i][j] * truth[j];
        }
        regression.y[i] = round(regression.y[i]);
    }
    return regression;
}

double regression_optimum(const Regression *regression)
{
    int n = regression->n_columns;
    RefMiqp problem = ref_miqp_create(n, n * n);
    double constant = 0;

    for (int i = 0; i < regression->n_rows; i++)
        constant += regression->y[i] * regression->y[i];
    for (int j = 0; j < n; j++) {
        problem.lambda[j] = regression->lambda[j];
        for (int i = 0; i < regression->n_rows; i++)
            problem.c[j] -= 2 * regression->a[i][j] * regression->y[i];
        for (int k = j; k < n; k++) {
            double product = j == k ? regression->ridge : 0;

            for (int i = 0; i < regression->n_rows; i++)
                product += regression->a[i][j] * regression->a[i][k];
            ref_miqp_add(&problem, j, k, 2 * product);
        }
    }

    double optimum = ref_miqp_enumerate(&problem) + constant;

    ref_miqp_free(&problem);
    return optimum;
}

MiqpSolution solve_regression(Host *host, const Regression *regression, MiqpOptions options)
{
    Entry *entries =
        HOST_NEW(host, Entry, (size_t)2 * MOST_REGRESSION_ROWS * MOST_REGRESSION_COLUMNS);
    int count = 0;

    for (int j = 0; j < regression->n_columns; j++)
        for (int i = 0; i < regression->n_rows; i++) {
            double value = regression->a[i][j];
            bool is_split = (i + j) % 3 == 0;

            if (is_split)
                entries[count++] = (Entry){i, j, value / 2};
            if (value != 0)
                entries[count++] = (Entry){i, j, is_split ? value / 2 : value};
        }

    Squares squares = {
        regression->n_columns,
        rows_from_entries(host, regression->n_rows, regression->n_columns, entries, count),
        regression->y, regression->ridge};

    host_free(host, entries);
    return miqp_minimise_squares(host, &squares, regression->lambda, &options);
}
