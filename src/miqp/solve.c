#include "miqp/solve.h"

#include <float.h>

#include "miqp/components.h"
#include "miqp/dense/dense.h"
#include "miqp/point.h"

/* How good the solution is known to be. Costs are scaled as the problem is. */
typedef struct Proof {
    Stop stop; /* why it is not optimal, unless it is close enough */
    double gap;
    double tolerance;
    bool only_rounding; /* the searches finished, and rounding alone keeps them from a proof */
} Proof;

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

/* Fills the solution from a search's choices in on[n]. Returns what rounding did to that search. */
static Rounding take_result(Host *host, const Centring *centring, const double *lambda,
                            const RaceResult *result, bool *on, MiqpSolution *solution)
{
    const Problem *problem = centring->problem;
    int n = problem->tree.n;
    double *x = HOST_NEW(host, double, n);

    for (int node = 0; node < n; node++) {
        on[node] &= !centring->is_off[node];
        host_step(host, node);
    }
    point_solve(host, centring, lambda, on, x, solution);

    Rounding rounding = problem_rounding(host, problem, x);
    double cost = scaled_objective(host, problem, on, x);
    double error = isnan(result->claimed) ? 0 : fabs(cost - result->claimed);

    host_free(host, x);
    rounding.worst = WEIGHT_OF_ANSWER * (rounding.worst + error / n) + problem->rounding.worst;
    rounding.total += problem->rounding.total + n * problem->tie + result->lost_in_ties;
    if (!(error <= FAULT_IN_TOLERANCES * rounding.total))
        host_fail(host, STATUS_CHECK_FAILED, "solution failed its final check",
                  "Please report this problem, with the arguments.",
                  "The search found a scaled cost of %.17g, but its solution has %.17g.",
                  result->claimed, cost);
    rounding.total += error;
    return rounding;
}

/*
 * A search proves only the choices whose lambdas are far above its rounding. Where lambdas differ
 * widely, settling those takes their large terms away, and another search can prove the next.
 */
static Proof search(Host *host, Centring *centring, const double *lambda, MiqpOptions options,
                    bool *on, MiqpSolution *solution)
{
    const Problem *problem = centring->problem;
    MiqpStats *stats = &solution->stats;

    centre(host, centring);

    RaceResult result = search_components(host, problem, &options, on);
    Rounding rounding = take_result(host, centring, lambda, &result, on, solution);
    double tolerance = rounding.total;
    double max_work = options.max_work;
    double worst_before = INFINITY;

    *stats = result.stats;
    if (!stats->optimal)
        return (Proof){result.stop, result.gap, tolerance, false};
    options.gap = 0;
    while (rounding.worst > PROOF_IN_LAMBDAS * problem->least_lambda) {
        if (rounding.worst > worst_before / 2 ||
            !centring_adopt(host, centring, on, rounding.worst / PROOF_IN_LAMBDAS))
            return (Proof){STOP_PRECISION, tolerance, tolerance, true};
        worst_before = rounding.worst;
        options.max_work = max_work - stats->work;
        centre(host, centring);
        result = search_components(host, problem, &options, on);
        stats->work += result.stats.work;
        if (!result.stats.optimal)
            return (Proof){result.stop, tolerance, tolerance, result.stop == STOP_PRECISION};
        rounding = take_result(host, centring, lambda, &result, on, solution);
        tolerance += rounding.total;
    }
    return (Proof){STOP_NONE, 0, tolerance, false};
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
                            .hint = WAYS_OUT RIDGE_HINT},
    };

    host_fail(host, failures[stop].status, failures[stop].message, failures[stop].hint,
              "The best point found has objective %.10g, with a gap of %.3g to the lower bound. "
              "The decomposition has width %d.",
              best->objective, best->objective - best->stats.lower_bound, best->stats.width);
}

static void check_definite(Host *host, Problem *problem, const Squares *squares)
{
    int variable = problem_first_measure(host, problem);

    if (variable != NO_NODE && squares)
        refuse_dependent_column(host, squares, variable);
    if (variable != NO_NODE)
        host_fail(host, STATUS_INVALID_INPUT, "q is not positive definite",
                  "If it is singular or nearly so, add a small number to its diagonal.",
                  "Its factorisation breaks down at variable %d.", variable + 1);
}

static MiqpSolution minimise(Host *host, const Matrix *q, const double *c, const Squares *squares,
                             const double *lambda, const MiqpOptions *options)
{
    MiqpSolution solution = {0};
    Problem problem =
        problem_create(host, q, c, lambda, miqp_accepts_gap(options) ? q->n : MOST_DENSE_VARIABLES);

    check_definite(host, &problem, squares);

    Given given = given_create(host, q, c, squares, problem.exponent);
    Centring centring = centring_create(host, &problem, &given);
    bool *on = HOST_NEW(host, bool, q->n);

    solution.x = HOST_NEW(host, double, q->n);
    solution.z = HOST_NEW(host, bool, q->n);

    Proof proof = search(host, &centring, lambda, *options, on, &solution);
    double gap = ldexp(proof.gap, 2 * problem.exponent);
    bool is_close_enough = proof.stop == STOP_NONE || (options->gap > 0 && gap <= options->gap);

    solution.stats.optimal &= proof.stop == STOP_NONE;
    solution.stats.lower_bound = greater(solution.objective - gap, -DBL_MAX);
    solution.stats.tolerance = lesser(ldexp(proof.tolerance, 2 * problem.exponent), DBL_MAX);
    solution.lacks_proof = !is_close_enough && !options->accepts_best;
    if (solution.lacks_proof && !proof.only_rounding)
        refuse(host, proof.stop, &solution);
    if (solution.stats.optimal)
        check_bound(host, solution.x, q->n, options->bound);
    centring_free(host, &centring);
    given_free(host, &given);
    problem_free(host, &problem);
    host_free(host, on);
    return solution;
}

MiqpSolution miqp_minimise(Host *host, const Matrix *q, const double *c, const double *lambda,
                           const MiqpOptions *options)
{
    return q->n > 0 ? minimise(host, q, c, NULL, lambda, options)
                    : (MiqpSolution){.stats.optimal = true};
}

MiqpSolution miqp_minimise_squares(Host *host, const Squares *squares, const double *lambda,
                                   const MiqpOptions *options)
{
    Matrix q = squares_hessian(host, squares);
    double *c = HOST_NEW(host, double, q.n);
    double *zeros = HOST_NEW_ZEROED(host, double, q.n);
    long double at_zero = squares_evaluate(host, squares, zeros, c);
    bool is_in_range = q.n > 0 || at_zero <= DBL_MAX;

    for (int i = 0; i < q.n; i++) {
        is_in_range &= isfinite(c[i]) != 0;
        host_step(host, i);
    }
    if (!is_in_range)
        host_fail(host, STATUS_OUT_OF_RANGE, "problem is beyond double precision", "Rescale y.",
                  "Its sum of squares overflows.");
    host_free(host, zeros);

    MiqpSolution solution =
        q.n > 0 ? minimise(host, &q, c, squares, lambda, options)
                : (MiqpSolution){.objective = (double)at_zero,
                                 .stats = {.optimal = true, .lower_bound = (double)at_zero}};

    matrix_free(host, &q);
    host_free(host, c);
    return solution;
}
