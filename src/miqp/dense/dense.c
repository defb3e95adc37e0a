#include "miqp/dense/dense.h"

#include <math.h>
#include <string.h>

#include "core/invariant.h"
#include "miqp/products.h"
#include "miqp/vectors.h"
#include "miqp/worker.h"

Dense dense_create(Host *host, int n)
{
    INVARIANT(n <= MOST_DENSE_VARIABLES);
    return (Dense){
        .n = n,
        .q = HOST_NEW_ZEROED(host, double, ((size_t)n * n)),
        .c = HOST_NEW_ZEROED(host, double, n),
        .lambda = HOST_NEW_ZEROED(host, double, n),
        .nodes = HOST_NEW_ZEROED(host, int, n),
        .members = HOST_NEW(host, int, n),
        .scratch = HOST_NEW(host, double, (size_t)(n + 1) * (n + 1)),
    };
}

void dense_free(Host *host, Dense *dense)
{
    host_free(host, dense->q);
    host_free(host, dense->c);
    host_free(host, dense->lambda);
    host_free(host, dense->nodes);
    host_free(host, dense->members);
    host_free(host, dense->scratch);
}

/* The upper triangle of [Q c; c' 0] on some variables, in a problem's scratch. */
typedef struct Tableau {
    int size; /* with the border */
    double *cells;
} Tableau;

static double *cell(Tableau tableau, int i, int j)
{
    return tableau.cells + (size_t)i * tableau.size + j;
}

static Tableau tableau_of(Host *host, const Dense *dense, const int *members, int count)
{
    Tableau tableau = {count + 1, dense->scratch};

    for (int i = 0; i < count; i++) {
        const double *row = dense_row(dense, members[i]);

        for (int j = i; j < count; j++)
            *cell(tableau, i, j) = row[members[j]];
        *cell(tableau, i, count) = dense->c[members[i]];
        host_work(host, 1 + (count - i) / 8);
    }
    *cell(tableau, count, count) = 0;
    return tableau;
}

/* Minimises over the first `count` variables. Their rows are left as those of D L'. */
ALSO_FOR_AVX2 static void eliminate(Host *host, Tableau tableau, int count)
{
    for (int k = 0; k < count; k++) {
        if (!(*cell(tableau, k, k) > 0))
            worker_give_up(host, STOP_PRECISION);

        double inverse = 1 / *cell(tableau, k, k);

        for (int i = k + 1; i < tableau.size; i++) {
            if (*cell(tableau, k, i) == 0)
                continue;
            subtract_multiple(cell(tableau, i, i), *cell(tableau, k, i) * inverse,
                              cell(tableau, k, i), tableau.size - i);
            host_work(host, 1 + (tableau.size - i) / 16);
        }
    }
}

Dense dense_without_free(Host *host, const Dense *dense)
{
    int *members = dense->members;
    int n_free = 0;

    for (int i = 0; i < dense->n; i++)
        n_free += dense->lambda[i] == 0;
    for (int i = 0, next_free = 0, next_open = n_free; i < dense->n; i++)
        members[dense->lambda[i] == 0 ? next_free++ : next_open++] = i;

    Tableau tableau = tableau_of(host, dense, members, dense->n);
    Dense open = dense_create(host, dense->n - n_free);

    eliminate(host, tableau, n_free);
    open.constant = dense->constant + *cell(tableau, dense->n, dense->n) / 2;
    for (int i = 0; i < open.n; i++) {
        for (int j = i; j < open.n; j++)
            dense_row(&open, i)[j] = dense_row(&open, j)[i] =
                *cell(tableau, n_free + i, n_free + j);
        open.c[i] = *cell(tableau, n_free + i, dense->n);
        open.lambda[i] = dense->lambda[members[n_free + i]];
        open.nodes[i] = dense->nodes[members[n_free + i]];
        host_work(host, 1 + (open.n - i) / 4);
    }
    return open;
}

double dense_solve(Host *host, const Dense *dense, const bool *on, double *x)
{
    int *members = dense->members;
    int count = 0;
    double lambdas = 0;

    for (int i = 0; i < dense->n; i++) {
        if (on[i]) {
            members[count++] = i;
            lambdas += dense->lambda[i];
        }
        if (x)
            x[i] = 0;
    }

    Tableau tableau = tableau_of(host, dense, members, count);

    eliminate(host, tableau, count);
    for (int i = count - 1; x && i >= 0; i--) {
        double pull = *cell(tableau, i, count);

        for (int j = i + 1; j < count; j++)
            pull += *cell(tableau, i, j) * x[members[j]];
        x[members[i]] = -pull / *cell(tableau, i, i);
        host_work(host, 1 + (count - i) / 4);
    }
    return dense->constant + *cell(tableau, count, count) / 2 + lambdas;
}

/* As W W' with W = L'^-1 D^-1/2, so that each entry is off by little beside its diagonal's. */
void dense_invert(Host *host, const Dense *dense, double *inverse)
{
    int n = dense->n;
    int *members = dense->members;
    double *roots = HOST_NEW_ZEROED(host, double, ((size_t)n * n));

    for (int i = 0; i < n; i++)
        members[i] = i;

    Tableau tableau = tableau_of(host, dense, members, n);

    eliminate(host, tableau, n);
    for (int i = n - 1; i >= 0; i--) {
        double *row = roots + (size_t)i * n;
        double pivot = *cell(tableau, i, i);

        row[i] = 1 / sqrt(pivot);
        for (int j = i + 1; j < n; j++) {
            subtract_multiple(row + j, *cell(tableau, i, j) / pivot, roots + (size_t)j * n + j,
                              n - j);
            host_work(host, 1 + (n - j) / 16);
        }
    }
    all_products(host, roots, n, roots, n, n, inverse);
    host_free(host, roots);
}

void dense_offer(Host *host, const Dense *dense, DenseBest *best, const bool *on)
{
    double cost = dense_solve(host, dense, on, NULL);

    if (cost < best->cost) {
        best->cost = cost;
        memcpy(best->on, on, dense->n * sizeof(bool));
    }
}
