/*
 * The MIQP optimum by trying every support. Supports with a common prefix share its Cholesky
 * steps, which makes the work per support constant on average.
 */
#include "reference.h"

#include <float.h>
#include <math.h>

#include "checked.h"

/*
 * The least cost of variables k..n-1. `schur` holds the upper triangle of [Q c], n by n + 1, with
 * the support chosen so far eliminated. Deeper levels use the matrices that follow it in memory.
 */
static long double best_completion(const RefMiqp *problem, const double *diagonal,
                                   long double *schur, int k)
{
    int n = problem->n;
    int stride = n + 1;

    if (k == n)
        return 0;

    const long double *pivot_row = schur + k * stride;
    long double with = problem->lambda[k];
    long double *reduced = schur;

    /* A pivot lost in the rounding of Q marks a dependent column, which gains nothing. */
    if (pivot_row[k] > DBL_EPSILON * diagonal[k]) {
        reduced = schur + n * stride;
        for (int i = k + 1; i < n; i++) {
            long double factor = pivot_row[i] / pivot_row[k];

            for (int j = i; j <= n; j++)
                reduced[i * stride + j] = schur[i * stride + j] - factor * pivot_row[j];
        }
        with -= pivot_row[n] * pivot_row[n] / (2 * pivot_row[k]);
    }
    with += best_completion(problem, diagonal, reduced, k + 1);
    if (problem->lambda[k] <= 0)
        return with;
    return fminl(with, best_completion(problem, diagonal, schur, k + 1));
}

double ref_miqp_enumerate(const RefMiqp *problem)
{
    int n = problem->n;
    int stride = n + 1;
    long double *schur = ref_allocate((size_t)(n + 1) * n * stride, sizeof(long double));
    double *diagonal = ref_allocate(n, sizeof(double));

    for (int e = 0; e < problem->n_entries; e++)
        schur[problem->row[e] * stride + problem->column[e]] += problem->value[e];
    for (int i = 0; i < n; i++) {
        diagonal[i] = (double)schur[i * stride + i];
        schur[i * stride + n] = problem->c[i];
    }

    double best = (double)best_completion(problem, diagonal, schur, 0);

    free(schur);
    free(diagonal);
    return best;
}
