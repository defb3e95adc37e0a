#include "exact/rational.h"

#include <stdlib.h>

#include "reference/checked.h"

/* The cost is 1/2 (1, x)' P (1, x), as the lower triangle of P. Row 0 is the constant's. */
static mpq_t *form_create(int d)
{
    mpq_t *form = ref_allocate((size_t)(d + 1) * (d + 2) / 2, sizeof(mpq_t));

    for (int k = 0; k < (d + 1) * (d + 2) / 2; k++)
        mpq_init(form[k]);
    return form;
}

static void form_free(mpq_t *form, int d)
{
    for (int k = 0; k < (d + 1) * (d + 2) / 2; k++)
        mpq_clear(form[k]);
    free(form);
}

static mpq_ptr at(mpq_t *form, int i, int j)
{
    return i > j ? form[i * (i + 1) / 2 + j] : form[j * (j + 1) / 2 + i];
}

/* Minimises over the variable of row d, and pays its lambda. `out` may be `form`. */
static void switch_on(mpq_t *out, mpq_t *form, int d, double lambda)
{
    mpq_t multiplier;
    mpq_t term;

    mpq_inits(multiplier, term, NULL);
    for (int i = 0; i < d; i++) {
        mpq_div(multiplier, at(form, d, i), at(form, d, d));
        for (int j = 0; j <= i && (out != form || mpq_sgn(multiplier) != 0); j++) {
            mpq_mul(term, multiplier, at(form, d, j));
            mpq_sub(at(out, i, j), at(form, i, j), term);
        }
    }
    mpq_set_d(term, 2 * lambda);
    mpq_add(out[0], out[0], term);
    mpq_clears(multiplier, term, NULL);
}

/* Lowers `least` to twice the cost of any choice for rows 1 to d. */
static void enumerate(mpq_t *form, int d, const double *lambdas, mpq_t least)
{
    if (mpq_cmp(form[0], least) < 0)
        mpq_set(least, form[0]);
    for (; d > 0; d--) {
        mpq_t *with = form_create(d - 1);

        switch_on(with, form, d, lambdas[d]);
        enumerate(with, d - 1, lambdas, least);
        form_free(with, d - 1);
    }
}

void rational_cost(const RefMiqp *problem, const bool *z, mpq_t cost)
{
    int *rows = ref_allocate(problem->n, sizeof(int)); /* 0 for a variable that is off */
    double *lambdas = ref_allocate(problem->n + 1, sizeof(double));
    int d = 0;

    for (int i = 0; i < problem->n; i++)
        if (!z && problem->lambda[i] > 0)
            rows[i] = ++d;

    int n_open = d;

    for (int i = 0; i < problem->n; i++)
        if (z ? z[i] : problem->lambda[i] <= 0)
            rows[i] = ++d;

    mpq_t *form = form_create(d);

    for (int i = 0; i < problem->n; i++) {
        lambdas[rows[i]] = problem->lambda[i];
        if (rows[i])
            mpq_set_d(at(form, rows[i], 0), problem->c[i]);
    }
    for (int e = 0; e < problem->n_entries; e++)
        if (rows[problem->row[e]] && rows[problem->column[e]])
            mpq_set_d(at(form, rows[problem->row[e]], rows[problem->column[e]]), problem->value[e]);
    for (int row = d; row > n_open; row--)
        switch_on(form, form, row, lambdas[row]);
    mpq_set(cost, form[0]);
    enumerate(form, n_open, lambdas, cost);
    mpq_div_2exp(cost, cost, 1);
    form_free(form, d);
    free(rows);
    free(lambdas);
}

double rational_difference(const mpq_t a, const mpq_t b)
{
    mpq_t difference;

    mpq_init(difference);
    mpq_sub(difference, a, b);

    double rounded = mpq_get_d(difference);

    mpq_clear(difference);
    return rounded;
}
