/* Every dot product between two sets of vectors: by OpenBLAS where that pays and is safe. */
#ifndef MIQPTW_MIQP_PRODUCTS_H
#define MIQPTW_MIQP_PRODUCTS_H

#include <stdbool.h>

#include "core/host.h"

/* With fewer multiplications than this, a call costs more than it saves. */
#define BLAS_BREAK_EVEN 2000

/* For each row, and the same by either route, so that a budget ends at the same place. */
static inline int products_work(int n_b, int length)
{
    return n_b * length / 32;
}

/* out[n_a][n_b] from a[n_a][length] and b[n_b][length] */
static inline void products_by_loops(Host *host, const double *a, int n_a, const double *b, int n_b,
                                     int length, double *out)
{
    for (int i = 0; i < n_a; i++) {
        for (int j = 0; j < n_b; j++) {
            const double *x = a + i * length;
            const double *y = b + j * length;
            double sums[2] = {0, 0};

            for (int k = 0; k + 1 < length; k += 2) {
                sums[0] += x[k] * y[k];
                sums[1] += x[k + 1] * y[k + 1];
            }
            *out++ = sums[0] + sums[1] + (length % 2 ? x[length - 1] * y[length - 1] : 0);
        }
        host_work(host, products_work(n_b, length));
    }
}

/* Returns false, having done nothing, if this build has no OpenBLAS or cannot use it now. */
bool products_by_blas(Host *host, const double *a, int n_a, const double *b, int n_b, int length,
                      double *out);

static inline void all_products(Host *host, const double *a, int n_a, const double *b, int n_b,
                                int length, double *out)
{
    if ((int64_t)n_a * n_b * length < BLAS_BREAK_EVEN ||
        !products_by_blas(host, a, n_a, b, n_b, length, out))
        products_by_loops(host, a, n_a, b, n_b, length, out);
}

#endif
