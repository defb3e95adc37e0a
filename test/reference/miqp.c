/* Building a RefMiqp, entry by entry or from an ESOC model. */
#include "reference.h"

#include <math.h>

#include "checked.h"

RefMiqp ref_miqp_create(int n, int entry_capacity)
{
    RefMiqp problem = {.n = n};

    /* One block holds both index arrays, so their distance records the capacity. */
    problem.row = ref_allocate(2 * (size_t)entry_capacity, sizeof(int));
    problem.column = problem.row + entry_capacity;
    problem.value = ref_allocate(entry_capacity, sizeof(double));
    problem.c = ref_allocate(n, sizeof(double));
    problem.lambda = ref_allocate(n, sizeof(double));
    return problem;
}

void ref_miqp_add(RefMiqp *problem, int i, int j, double value)
{
    int entry = problem->n_entries++;

    ref_require(entry < problem->column - problem->row, "more entries than the capacity");
    ref_require(i >= 0 && j >= 0 && i < problem->n && j < problem->n, "entry outside the matrix");
    problem->row[entry] = i < j ? i : j;
    problem->column[entry] = i < j ? j : i;
    problem->value[entry] = value;
}

void ref_miqp_free(RefMiqp *problem)
{
    free(problem->row);
    free(problem->value);
    free(problem->c);
    free(problem->lambda);
    *problem = (RefMiqp){0};
}

RefMiqp ref_esoc_as_miqp(const RefEsoc *model, double *constant)
{
    ref_require(!model->weight && !model->stiffness && isinf(model->shift_penalty),
                "the printed model has no weights or shifts");

    RefMiqp problem = ref_miqp_create(2 * model->n, 5 * model->n);
    double beta = model->beta;
    double carry = 1 - beta;
    long double sum = 0;

    /* Expands (y - o - x)^2 + mu1 (beta y - beta o + carry previous - x)^2 + mu2 o^2. */
    for (int t = 0; t < model->n; t++) {
        int o = 2 * t;
        int x = o + 1;
        int previous = o - 1;
        double y = model->y[t];
        double mu1 = t > 0 ? model->mu1 : 0;
        double next_mu1 = t + 1 < model->n ? model->mu1 : 0;

        ref_require(!isnan(y), "the printed model has no missing rows");
        ref_miqp_add(&problem, o, o, 2 * (1 + mu1 * beta * beta + model->mu2));
        ref_miqp_add(&problem, o, x, 2 * (1 + mu1 * beta));
        ref_miqp_add(&problem, x, x, 2 * (1 + mu1 + next_mu1 * carry * carry));
        problem.c[o] = -2 * y * (1 + mu1 * beta * beta);
        problem.c[x] = -2 * y * (1 + mu1 * beta);
        problem.lambda[o] = model->lambda[t];
        sum += (long double)y * y * (1 + mu1 * beta * beta);
        if (t > 0) {
            ref_miqp_add(&problem, previous, o, -2 * mu1 * beta * carry);
            ref_miqp_add(&problem, previous, x, -2 * mu1 * carry);
            problem.c[previous] += 2 * mu1 * beta * carry * y;
        }
    }
    *constant = (double)sum;
    return problem;
}
