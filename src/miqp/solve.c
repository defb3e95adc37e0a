#include "miqp/solve.h"

#include <float.h>

#include "miqp/factor.h"
#include "miqp/race.h"

/* Shares of the objective's parts, and of the products that cancel within x'Qx. */
#define AGREEMENT 1e-9
#define CANCELLATION 1e-13
/* Where cancellation explains the difference: what a condition number of 1e8 leaves of a double. */
#define LOOSE_AGREEMENT 2e-8

/* The objective from the caller's own numbers, in a type that holds any of their products. */
typedef struct Evaluation {
    long double cost;   /* without the lambdas of free variables, as in the dynamic program */
    long double reward; /* those */
    long double parts;
    long double products;
    bool underflows; /* whether some x that should not be 0 has lost digits */
} Evaluation;

static Evaluation evaluate(Host *host, const Matrix *q, const double *c, const double *lambda,
                           const MiqpSolution *solution)
{
    const double *x = solution->x;
    Evaluation total = {0};

    for (int i = 0; i < q->n; i++) {
        host_step(host, i);
        if (!solution->z[i])
            continue;
        total.underflows |= fabs(x[i]) < DBL_MIN;

        long double row = (long double)q->diagonal[i] * x[i];
        long double size = fabsl(row);

        for (int k = q->start[i]; k < q->start[i + 1]; k++) {
            long double product = (long double)q->value[k] * x[q->neighbour[k]];

            row += product;
            size += fabsl(product);
            host_work(host, 1);
        }
        total.cost += (row / 2 + c[i]) * x[i] + (lambda[i] > 0 ? lambda[i] : 0);
        total.reward += lambda[i] > 0 ? 0 : lambda[i];
        total.parts += row * x[i] + (lambda[i] > 0 ? lambda[i] : 0);
        total.products += size * fabs(x[i]);
    }
    return total;
}

static void check(Host *host, const Evaluation *evaluation, long double claimed,
                  long double least_scale)
{
    long double gap = fabsl(evaluation->cost - claimed);
    bool cancels = gap <= CANCELLATION * evaluation->products;
    bool agrees =
        gap <= (cancels ? LOOSE_AGREEMENT : AGREEMENT) * (evaluation->parts + least_scale) ||
        gap < DBL_MIN;

    if (!isfinite((double)(evaluation->cost + evaluation->reward)) ||
        (!agrees && evaluation->underflows))
        host_fail(host, STATUS_OUT_OF_RANGE, "solution is beyond double precision",
                  "Rescale the variables or the objective.", "The objective is about %.3Lg.",
                  claimed + evaluation->reward);
    if (agrees)
        return;
    if (cancels)
        host_fail(host, STATUS_OUT_OF_RANGE, "q is too close to singular",
                  "Add a small number to its diagonal.",
                  "The objective is %.12Lg or %.12Lg, depending on rounding.", evaluation->cost,
                  claimed);
    host_fail(host, STATUS_CHECK_FAILED, "solution failed its final check",
              "Please report this problem, with the arguments.",
              "The search found %.17Lg, but its solution costs %.17Lg.", claimed, evaluation->cost);
}

/* Regions are so much tighter than any box that the search has no use for the bound. */
static void check_bound(Host *host, const double *x, int n, double bound)
{
    for (int i = 0; i < n; i++) {
        if (fabs(x[i]) > bound * (1 + REGION_SAFETY))
            host_fail(host, STATUS_INVALID_INPUT, "option \"bound\" is too small",
                      "Leave it out: the solver needs no bound.", "The optimum has x[%d] = %g.",
                      i + 1, x[i]);
        host_step(host, i);
    }
}

static void unscale(Host *host, const Problem *problem, const Matrix *q, const double *lambda,
                    const double *scaled, const bool *on, MiqpSolution *solution)
{
    long double unit = ldexpl(1, problem->exponent);

    for (int node = 0; node < q->n; node++) {
        int i = problem->tree.nodes[node].variable;

        /* Adding 0 turns -0 into 0. */
        solution->x[i] = (double)(scaled[node] * unit / sqrt(q->diagonal[i])) + 0.0;
        solution->z[i] = on[node] && (scaled[node] != 0 || lambda[i] <= 0);
        host_step(host, node);
    }
}

/* Where the gradient is 0 on the variables that are on, x'Qx = -c'x. */
static double scaled_objective(Host *host, const Problem *problem, const bool *on, const double *x)
{
    long double objective = 0;

    for (int node = 0; node < problem->tree.n; node++) {
        if (on[node])
            objective += problem->variables[node].c * x[node] / 2 + problem->variables[node].lambda;
        host_step(host, node);
    }
    return (double)objective;
}

#define WAYS_OUT "Set \"on_limit\" to \"best\" to get that point, or \"gap\" to stop sooner. "

static _Noreturn void refuse(Host *host, Stop stop, const MiqpSolution *best)
{
    static const Failure failures[] = {
        [STOP_WORK] = {STATUS_LIMIT_EXCEEDED, "problem needs too much work",
                       .hint = WAYS_OUT "A higher \"max_work\" searches longer."},
        [STOP_MEMORY] = {STATUS_LIMIT_EXCEEDED, "solver memory limit exceeded",
                         .hint = WAYS_OUT "Or split the problem into parts."},
        [STOP_PIECES] = {STATUS_LIMIT_EXCEEDED, "problem needs too many pieces",
                         .hint =
                             WAYS_OUT "A higher \"max_pieces\" or \"max_work\" searches longer."},
        [STOP_PRECISION] = {STATUS_OUT_OF_RANGE, "problem is beyond double precision",
                            .hint = WAYS_OUT "Or add a small number to the diagonal of q."},
    };

    host_fail(host, failures[stop].status, failures[stop].message, failures[stop].hint,
              "The best point found has objective %.10g, with a gap of %.3g to the lower bound. "
              "The decomposition has width %d.",
              best->objective, best->objective - best->stats.lower_bound, best->stats.width);
}

MiqpSolution miqp_minimise(Host *host, const Matrix *q, const double *c, const double *lambda,
                           const MiqpOptions *options)
{
    MiqpSolution solution = {.stats.optimal = true};

    if (q->n == 0)
        return solution;

    Problem problem = problem_create(host, q, c, lambda);
    bool *on = HOST_NEW(host, bool, q->n);
    RaceResult result = race_searches(host, &problem, options, on);
    double *scaled = HOST_NEW(host, double, q->n);

    factor_solve(host, &problem, on, 0, scaled);
    solution.x = HOST_NEW(host, double, q->n);
    solution.z = HOST_NEW(host, bool, q->n);
    unscale(host, &problem, q, lambda, scaled, on, &solution);

    Evaluation evaluation = evaluate(host, q, c, lambda, &solution);

    double claimed =
        isnan(result.claimed) ? scaled_objective(host, &problem, on, scaled) : result.claimed;

    /* The largest c is near 1 once scaled, and the search has rounded at that size. */
    check(host, &evaluation, ldexpl(claimed, 2 * problem.exponent),
          ldexpl(1e-5, 2 * problem.exponent));
    solution.objective = (double)(evaluation.cost + evaluation.reward);
    solution.stats = result.stats;
    solution.stats.lower_bound =
        greater(solution.objective - ldexp(result.gap, 2 * problem.exponent), -DBL_MAX);
    if (result.stop != STOP_NONE && !options->accepts_best)
        refuse(host, result.stop, &solution);
    if (solution.stats.optimal)
        check_bound(host, solution.x, q->n, options->bound);
    problem_free(host, &problem);
    host_free(host, on);
    host_free(host, scaled);
    return solution;
}
