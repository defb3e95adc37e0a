#include "miqp/given.h"

#include "miqp/sum.h"

Given given_create(Host *host, const Matrix *q, const double *c, const Squares *squares,
                   int exponent)
{
    Given given = {q, c, squares, HOST_NEW(host, double, q->n), exponent};

    for (int i = 0; i < q->n; i++) {
        given.weights[i] = ldexp(0.5, -ilogb(sqrt(q->diagonal[i])));
        host_step(host, i);
    }
    return given;
}

void given_free(Host *host, Given *given)
{
    host_free(host, given->weights);
}

static long double evaluate_squares(Host *host, const Given *given, const double *x,
                                    double *gradient)
{
    int n = given->q->n;
    double *callers = HOST_NEW(host, double, n);

    for (int i = 0; i < n; i++) {
        callers[i] = ldexp(x[i], given->exponent + ilogb(given->weights[i]));
        host_work(host, 2);
    }

    long double cost = squares_evaluate(host, given->squares, callers, gradient);

    for (int i = 0; i < n; i++) {
        gradient[i] = ldexp(gradient[i], ilogb(given->weights[i]) - given->exponent);
        if (!isfinite(gradient[i]))
            host_fail(host, STATUS_OUT_OF_RANGE, "problem is beyond double precision",
                      "Rescale y, or the columns of a.", "The sums for column %d overflow.", i + 1);
        host_work(host, 2);
    }
    host_free(host, callers);
    return ldexpl(cost, -2 * given->exponent);
}

long double given_evaluate(Host *host, const Given *given, const double *x, double *gradient)
{
    if (given->squares)
        return evaluate_squares(host, given, x, gradient);

    const Matrix *q = given->q;
    const double *weights = given->weights;
    double unit = ldexp(1, -given->exponent);
    Sum twice_cost = {0};

    for (int i = 0; i < q->n; i++) {
        double c = given->c[i] * weights[i] * unit;
        Sum row = {c, 0};

        add_product(&row, q->diagonal[i] * weights[i] * weights[i], x[i]);
        for (int k = q->start[i]; k < q->start[i + 1]; k++) {
            int j = q->neighbour[k];

            if (x[j] != 0)
                add_product(&row, q->value[k] * weights[i] * weights[j], x[j]);
        }
        gradient[i] = row.high + row.low;
        add_product(&twice_cost, gradient[i], x[i]);
        add_product(&twice_cost, c, x[i]);
        host_work(host, 1 + matrix_degree(q, i));
    }
    return ((long double)twice_cost.high + twice_cost.low) / 2;
}
