#include "miqp/given.h"

/* A sum, and what rounding has taken from it (Ogita, Rump and Oishi's Dot2). */
typedef struct Sum {
    double high;
    double low;
} Sum;

static inline void add_product(Sum *sum, double a, double b)
{
    double product = a * b;
    double high = sum->high + product;
    double taken = high - sum->high;

    sum->low += (sum->high - (high - taken)) + (product - taken) + fma(a, b, -product);
    sum->high = high;
}

Given given_create(Host *host, const Matrix *q, const double *c, int exponent)
{
    Given given = {q, c, HOST_NEW(host, double, q->n), exponent};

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

long double given_evaluate(Host *host, const Given *given, const double *x, double *gradient)
{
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
