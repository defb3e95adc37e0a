#include "miqp/problem.h"

#include <float.h>
#include <math.h>

static void scale(Host *host, Problem *problem, const Matrix *matrix, const double *c,
                  const double *lambda)
{
    Tree *tree = &problem->tree;
    double *roots = HOST_NEW(host, double, tree->n);
    double largest = 0;

    for (int node = 0; node < tree->n; node++) {
        int i = tree->nodes[node].variable;
        int soon = tree->nodes[lesser_int(node + 2 * AHEAD, tree->n - 1)].variable;

        __builtin_prefetch(&matrix->diagonal[soon]);
        __builtin_prefetch(&c[soon]);
        __builtin_prefetch(&lambda[soon]);
        roots[node] = sqrt(matrix->diagonal[i]);
        problem->variables[node] = (Variable){.c = c[i] / roots[node], .lambda = lambda[i]};
        largest = greater(largest, fabs(problem->variables[node].c));
        if (isinf(largest))
            host_fail(host, STATUS_OUT_OF_RANGE, "problem is beyond double precision",
                      "Rescale the variables.", "c[%d] is too large for entry (%d, %d) of q.",
                      i + 1, i + 1, i + 1);
        host_step(host, node);
    }
    problem->exponent = ilogb(largest > 0 ? clamp(largest, 1e-300, 1e300) : 1);

    double unit = ldexp(1, -problem->exponent);

    for (int node = 0; node < tree->n; node++) {
        Variable *variable = &problem->variables[node];

        variable->c *= unit;
        /* A lambda that underflowed would make its variable free. */
        variable->lambda =
            variable->lambda > 0 ? greater(variable->lambda * unit * unit, DBL_MIN) : 0;
        for (int k = tree->nodes[node].start; k < tree->nodes[node + 1].start; k++)
            tree->coupling[k] = tree->coupling[k] / roots[node] / roots[tree->separator[k]];
        host_step(host, node);
    }
    host_free(host, roots);
}

/* Takes the size of each gradient's terms from x[n], the solution with everything on. */
static void allow_for_rounding(Host *host, Problem *problem, const double *x)
{
    const Tree *tree = &problem->tree;
    Variable *variables = problem->variables;
    double root_error = sqrt(COST_SAFETY);

    for (int node = 0; node < tree->n; node++) {
        variables[node].rounding = sqrt(LEAST_COST);
        variables[node].root_error = 0;
        host_step(host, node);
    }
    for (int node = 0; node < tree->n; node++) {
        double largest = fabs(x[node]) + fabs(variables[node].c);

        variables[node].rounding += GRADIENT_SAFETY * largest;
        for (int k = tree->nodes[node].start; k < tree->nodes[node + 1].start; k++) {
            int other = tree->separator[k];
            double weight = GRADIENT_SAFETY * fabs(tree->coupling[k]);

            variables[node].rounding += weight * fabs(x[other]);
            variables[other].rounding += weight * fabs(x[node]);
            largest = greater(largest, fabs(x[other]));
        }
        variables[node].root_error = greater(variables[node].root_error, root_error * largest);
        for (int k = tree->nodes[node].start; k < tree->nodes[node + 1].start; k++) {
            Variable *other = &variables[tree->separator[k]];

            other->root_error = greater(other->root_error, root_error * largest);
        }
        host_step(host, node);
    }
}

/*
 * An optimum is no dearer than everything on or everything off, so g' Q^-1 g is at most
 * 2 sum(lambda), c' Q^-1 c and twice the stake. By Cauchy and Schwarz its root bounds every pull
 * and gradient.
 */
static void bound_gradients(Host *host, Problem *problem, const double *x)
{
    int n = problem->tree.n;
    double energy = 0;
    double total_lambda = 0;
    double least_lambda = INFINITY;
    double most_lambda = 0;
    double most_rounding = 0;

    for (int node = 0; node < n; node++) {
        energy -= problem->variables[node].c * x[node];
        total_lambda += problem->variables[node].lambda;
        host_step(host, node);
    }

    double steepest = 1.01 * sqrt(clamp(energy, 0, 2 * lesser(total_lambda, problem->stake)));

    for (int node = 0; node < n; node++) {
        Variable *variable = &problem->variables[node];

        /* This much already outweighs all that there is to gain, and it cannot overflow. */
        variable->lambda = lesser(variable->lambda, energy + 1);
        variable->threshold = sqrt(2 * variable->lambda);
        variable->gradient_radius = lesser(variable->threshold, steepest) + variable->rounding;
        most_rounding = greater(most_rounding, variable->rounding);
        most_lambda = greater(most_lambda, variable->lambda);
        if (variable->lambda > 0)
            least_lambda = lesser(least_lambda, variable->lambda);
        host_step(host, node);
    }
    problem->most_pull = steepest + 1e6 * most_rounding;
    problem->least_lambda = least_lambda;
    least_lambda = lesser(least_lambda, most_lambda);
    problem->tie = TIE_IN_LAMBDAS * least_lambda;
    problem->widest_tie = WIDEST_TIE_IN_LAMBDAS * least_lambda + TIE_IN_LAMBDAS * most_lambda;
}

Rounding problem_rounding(Host *host, const Problem *problem, const double *x)
{
    const Tree *tree = &problem->tree;
    Rounding rounding = {0};

    for (int node = 0; node < tree->n; node++) {
        const Variable *variable = &problem->variables[node];
        double row = fabs(x[node]) + fabs(variable->c);

        for (int k = tree->nodes[node].start; k < tree->nodes[node + 1].start; k++)
            row += fabs(tree->coupling[k] * x[tree->separator[k]]);

        double own = ROUNDING * (row * fabs(x[node]) + variable->lambda) + LEAST_COST;

        rounding.worst = greater(rounding.worst, own);
        rounding.total += own;
        host_step(host, node);
    }
    return rounding;
}

void problem_solve_by(Host *host, const Problem *problem, const Factor *factor, double *x)
{
    for (int node = 0; node < problem->tree.n; node++) {
        x[node] = problem->variables[node].c;
        host_step(host, node);
    }
    factor_step(host, factor, x);
}

void problem_solve(Host *host, const Problem *problem, const bool *on, double *x)
{
    Factor factor = factor_create(host, &problem->tree, on, NULL);

    problem_solve_by(host, problem, &factor, x);
    factor_free(host, &factor);
}

static void measure_at(Host *host, Problem *problem, const double *x)
{
    allow_for_rounding(host, problem, x);
    bound_gradients(host, problem, x);
    problem->rounding = problem_rounding(host, problem, x);
}

void problem_measure(Host *host, Problem *problem)
{
    double *x = HOST_NEW(host, double, problem->tree.n);

    problem_solve(host, problem, NULL, x);
    measure_at(host, problem, x);
    host_free(host, x);
}

Problem problem_create(Host *host, const Matrix *matrix, const double *c, const double *lambda,
                       int largest_wide)
{
    int *order = choose_order(host, matrix, largest_wide);
    Problem problem = {.tree = tree_from_order(host, matrix, order), .stake = INFINITY};

    host_free(host, order);
    problem.variables = HOST_NEW(host, Variable, matrix->n);
    scale(host, &problem, matrix, c, lambda);
    return problem;
}

int problem_first_measure(Host *host, Problem *problem)
{
    const Tree *tree = &problem->tree;
    double *x = HOST_NEW(host, double, tree->n);

    for (int node = 0; node < tree->n; node++) {
        x[node] = 1 - LEAST_EIGENVALUE;
        host_step(host, node);
    }

    Factor factor = factor_try(host, tree, NULL, x);

    if (factor.breakdown == NO_NODE)
        problem_solve_by(host, problem, &factor, x);
    factor_free(host, &factor);
    if (factor.breakdown == NO_NODE)
        measure_at(host, problem, x);
    host_free(host, x);
    return factor.breakdown == NO_NODE ? NO_NODE : tree->nodes[factor.breakdown].variable;
}

Matrix problem_matrix(Host *host, const Problem *problem)
{
    const Tree *tree = &problem->tree;
    int capacity = tree->n;
    Entry *entries = HOST_NEW(host, Entry, capacity);
    int count = 0;

    for (int node = 0; node < tree->n; node++) {
        HOST_RESERVE(host, entries, capacity, count + 1 + separator_size(tree, node));
        entries[count++] = (Entry){node, node, 1};
        for (int k = tree->nodes[node].start; k < tree->nodes[node + 1].start; k++)
            if (tree->coupling[k] != 0)
                entries[count++] = (Entry){node, tree->separator[k], tree->coupling[k]};
        host_work(host, 1 + separator_size(tree, node));
    }

    Matrix matrix = matrix_from_entries(host, tree->n, entries, count);

    host_free(host, entries);
    return matrix;
}

/* By arithmetic that rounds alike on every machine. */
double problem_typical_lambda(Host *host, const Problem *problem)
{
    double sum_of_logs = 0;
    int count = 0;

    for (int node = 0; node < problem->tree.n; node++) {
        double lambda = problem->variables[node].lambda;

        host_work(host, 2);
        if (lambda == 0)
            continue;
        count++;
        sum_of_logs += ilogb(lambda) + scalbn(lambda, -ilogb(lambda)) - 1;
    }

    double mean = sum_of_logs / greater_int(count, 1);

    return scalbn(1 + mean - floor(mean), (int)floor(mean));
}

void problem_free(Host *host, Problem *problem)
{
    tree_free(host, &problem->tree);
    host_free(host, problem->variables);
}
