#include "miqp/bounds/diagonal.h"

#include "miqp/worker.h"

#define FIRST_MU_IN_LAMBDAS 0.075
#define MU_FALL 3
#define STEPS_PER_STAGE 12
#define WEIGHT_OF_LOG_D 0.1
/* The relaxation is solved to this share of mu for each variable. */
#define TOLERANCE_IN_MUS 1e-3
/* Steps that L-BFGS remembers, the length of the first of a stage, and how often one is halved. */
#define MEMORY 5
#define FIRST_LENGTH 0.3
#define MOST_HALVINGS 10

/* The arrays have n elements. */
typedef struct Iterate {
    double *d;
    double *gradient;
    double *scaling; /* the inverse of the Hessian's diagonal, roughly */
    double value;
} Iterate;

typedef struct Secant {
    double *step;
    double *fall; /* of the gradient */
    double curvature;
} Secant;

struct Diagonal {
    Host *host;
    Relaxed *relaxed;
    int n;
    double mu;
    int n_steps; /* in this stage */
    Iterate now;
    Iterate trial;
    double *direction;
    Secant secants[MEMORY]; /* the newest first */
    int n_secants;
    double *pool;
};

static double dot(Host *host, const double *a, const double *b, int n)
{
    double sum = 0;

    for (int i = 0; i < n; i++) {
        sum += a[i] * b[i];
        host_step(host, i);
    }
    host_work(host, n % HOST_WORK_PER_POLL / 2);
    return sum;
}

static void add_multiple(Host *host, double *y, double factor, const double *x, int n)
{
    for (int i = 0; i < n; i++) {
        y[i] += factor * x[i];
        host_step(host, i);
    }
}

/* Of many factors, without underflow. One logarithm of it costs less than one of each. */
typedef struct Product {
    double mantissa;
    double exponent;
} Product;

static void multiply(Product *product, double factor)
{
    int exponent;

    product->mantissa = frexp(product->mantissa * factor, &exponent);
    product->exponent += exponent;
}

static double logarithm(Product product)
{
    return M_LN2 * product.exponent + log(product.mantissa);
}

/* The barrier at the iterate's d, or -INFINITY outside its domain. Leaves R's factor if inside. */
static double barrier(const Diagonal *diagonal, Iterate *iterate, Factor *factor)
{
    Host *host = diagonal->host;
    Product of_d = {1, 0};
    Product of_inverses = {1, 0};

    for (int i = 0; i < diagonal->n; i++) {
        if (!(iterate->d[i] > LEAST_COST))
            return -INFINITY;
        iterate->scaling[i] = 1 - iterate->d[i];
        host_step(host, i);
    }
    *factor = factor_try(host, &diagonal->relaxed->problem->tree, NULL, iterate->scaling);
    if (factor->breakdown != NO_NODE) {
        factor_free(host, factor);
        return -INFINITY;
    }
    for (int i = 0; i < diagonal->n; i++) {
        multiply(&of_d, iterate->d[i]);
        multiply(&of_inverses, factor->inverses[i]);
        host_work(host, 3);
    }
    return WEIGHT_OF_LOG_D * logarithm(of_d) - logarithm(of_inverses);
}

static void differentiate(const Diagonal *diagonal, const Factor *factor, Iterate *iterate)
{
    double mu = diagonal->mu;

    factor_inverse_diagonal(diagonal->host, factor, iterate->scaling);
    for (int i = 0; i < diagonal->n; i++) {
        const Hull *hull = &diagonal->relaxed->hulls[i];
        double x = fabs(diagonal->relaxed->x[i]);
        double inverse = iterate->scaling[i];

        iterate->gradient[i] =
            x * greater(hull->knee - x, 0) / 2 + mu * (WEIGHT_OF_LOG_D / hull->d - inverse);
        iterate->scaling[i] = 1 / (mu * (square(inverse) + WEIGHT_OF_LOG_D / square(hull->d)) +
                                   lesser(x, hull->knee) * hull->knee / (4 * hull->d));
        host_work(diagonal->host, 3);
    }
}

static double solve_for(const Diagonal *diagonal, const double *d)
{
    return relaxed_solve(diagonal->host, diagonal->relaxed, d,
                         TOLERANCE_IN_MUS * diagonal->mu * diagonal->n)
        .primal;
}

/* Completes the iterate from its d, if its value is above `least`. Returns whether it is. */
static bool evaluate(const Diagonal *diagonal, Iterate *iterate, double least)
{
    Factor factor;
    double logs = barrier(diagonal, iterate, &factor);

    if (!(logs > -INFINITY))
        return false;
    iterate->value = solve_for(diagonal, iterate->d) + diagonal->mu * logs;
    if (iterate->value > least)
        differentiate(diagonal, &factor, iterate);
    factor_free(diagonal->host, &factor);
    return iterate->value > least;
}

/* No d can exceed 1 over its entry of Q^-1, and a share of 1 / n of that always fits. */
static void begin(Diagonal *diagonal)
{
    Host *host = diagonal->host;
    Factor factor = factor_create(host, &diagonal->relaxed->problem->tree, NULL, NULL);
    double *inverse = diagonal->direction;
    double share = 0.5;

    factor_inverse_diagonal(host, &factor, inverse);
    factor_free(host, &factor);
    do {
        share /= 2;
        if (share * diagonal->n < 0.01)
            worker_give_up(host, STOP_PRECISION);
        for (int i = 0; i < diagonal->n; i++) {
            diagonal->now.d[i] = share / inverse[i];
            host_step(host, i);
        }
    } while (!evaluate(diagonal, &diagonal->now, -INFINITY));
}

Diagonal *diagonal_create(Host *host, Relaxed *relaxed)
{
    Diagonal *diagonal = HOST_NEW(host, Diagonal, 1);
    size_t n = relaxed->graph.n;
    double *pool = HOST_NEW(host, double, (7 + 2 * MEMORY) * n);

    *diagonal = (Diagonal){
        .host = host,
        .relaxed = relaxed,
        .n = (int)n,
        .mu = FIRST_MU_IN_LAMBDAS * problem_typical_lambda(host, relaxed->problem),
        .now = {pool, pool + n, pool + 2 * n, 0},
        .trial = {pool + 3 * n, pool + 4 * n, pool + 5 * n, 0},
        .direction = pool + 6 * n,
        .pool = pool,
    };
    for (int k = 0; k < MEMORY; k++)
        diagonal->secants[k] = (Secant){pool + (7 + 2 * k) * n, pool + (8 + 2 * k) * n, 0};
    begin(diagonal);
    return diagonal;
}

void diagonal_free(Diagonal *diagonal)
{
    host_free(diagonal->host, diagonal->pool);
    host_free(diagonal->host, diagonal);
}

static double first_scale(const Diagonal *diagonal)
{
    const Secant *newest = &diagonal->secants[0];
    double norm = 0;

    if (diagonal->n_secants == 0)
        return FIRST_LENGTH;
    for (int i = 0; i < diagonal->n; i++) {
        norm += square(newest->fall[i]) * diagonal->now.scaling[i];
        host_step(diagonal->host, i);
    }
    return newest->curvature / norm;
}

/* Nocedal's two loops. */
static void find_direction(const Diagonal *diagonal)
{
    Host *host = diagonal->host;
    int n = diagonal->n;
    double *direction = diagonal->direction;
    double scale = first_scale(diagonal);
    double weights[MEMORY] = {0};

    for (int i = 0; i < n; i++) {
        direction[i] = diagonal->now.gradient[i];
        host_step(host, i);
    }
    for (int k = 0; k < diagonal->n_secants; k++) {
        const Secant *secant = &diagonal->secants[k];

        weights[k] = dot(host, secant->step, direction, n) / secant->curvature;
        add_multiple(host, direction, -weights[k], secant->fall, n);
    }
    for (int i = 0; i < n; i++) {
        direction[i] *= scale * diagonal->now.scaling[i];
        host_step(host, i);
    }
    for (int k = diagonal->n_secants - 1; k >= 0; k--) {
        const Secant *secant = &diagonal->secants[k];

        add_multiple(host, direction,
                     weights[k] - dot(host, secant->fall, direction, n) / secant->curvature,
                     secant->step, n);
    }
}

static void move_to_trial(Diagonal *diagonal)
{
    Secant secant = diagonal->secants[MEMORY - 1];
    Iterate before = diagonal->now;

    diagonal->now = diagonal->trial;
    diagonal->trial = before;
    for (int i = 0; i < diagonal->n; i++) {
        secant.step[i] = diagonal->now.d[i] - before.d[i];
        secant.fall[i] = before.gradient[i] - diagonal->now.gradient[i];
        host_step(diagonal->host, i);
    }
    secant.curvature = dot(diagonal->host, secant.step, secant.fall, diagonal->n);
    for (int k = MEMORY - 1; k > 0; k--)
        diagonal->secants[k] = diagonal->secants[k - 1];
    diagonal->secants[0] = secant;
    diagonal->n_secants = secant.curvature > 0 ? lesser_int(diagonal->n_secants + 1, MEMORY) : 0;
}

static bool take_step(Diagonal *diagonal)
{
    find_direction(diagonal);
    for (int halvings = 0; halvings <= MOST_HALVINGS; halvings++) {
        double length = ldexp(1, -halvings);

        for (int i = 0; i < diagonal->n; i++) {
            diagonal->trial.d[i] = diagonal->now.d[i] + length * diagonal->direction[i];
            host_step(diagonal->host, i);
        }
        if (evaluate(diagonal, &diagonal->trial, diagonal->now.value)) {
            move_to_trial(diagonal);
            return true;
        }
    }
    solve_for(diagonal, diagonal->now.d);
    return false;
}

bool diagonal_advance(Diagonal *diagonal)
{
    if (diagonal->n_steps == STEPS_PER_STAGE) {
        diagonal->mu /= MU_FALL;
        diagonal->n_steps = diagonal->n_secants = 0;
        evaluate(diagonal, &diagonal->now, -INFINITY);
    }
    diagonal->n_steps = take_step(diagonal) ? diagonal->n_steps + 1 : STEPS_PER_STAGE;
    return diagonal->n_steps == STEPS_PER_STAGE;
}

bool relax_if_dominant(Host *host, Relaxed *relaxed)
{
    const Matrix *graph = &relaxed->graph;
    double *d = HOST_NEW(host, double, graph->n);
    bool is_dominant = true;

    for (int i = 0; i < graph->n && is_dominant; i++) {
        d[i] = 1 - REGION_SAFETY;
        for (int k = graph->start[i]; k < graph->start[i + 1]; k++)
            d[i] -= fabs(graph->value[k]);
        is_dominant = d[i] > REGION_SAFETY;
        host_work(host, 1 + matrix_degree(graph, i) / 4);
    }
    if (is_dominant)
        relaxed_solve(host, relaxed, d,
                      TOLERANCE_IN_MUS * FIRST_MU_IN_LAMBDAS *
                          problem_typical_lambda(host, relaxed->problem) * graph->n);
    host_free(host, d);
    return is_dominant;
}

Factor remainder_factor(Host *host, const Relaxed *relaxed)
{
    double *diagonal = HOST_NEW(host, double, relaxed->graph.n);

    for (int i = 0; i < relaxed->graph.n; i++) {
        diagonal[i] = 1 - relaxed->hulls[i].d;
        host_step(host, i);
    }

    Factor factor = factor_create(host, &relaxed->problem->tree, NULL, diagonal);

    host_free(host, diagonal);
    return factor;
}
