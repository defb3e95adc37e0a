/*
 * The paper's Algorithm 2, the baseline for the benchmarks. Three choices of implementation, all
 * in the baseline's favour, differ from the printed pseudocode:
 *
 * - A bag adds only its own row of Q and hands on g - phi, instead of adding all of h and
 *   subtracting phi later. The pieces differ from one another exactly as the paper's do.
 * - PRUNE looks only at those differences, so it runs on g - phi, which has one variable fewer
 *   than the next f. A bag with several parents also prunes after adding each of them.
 * - x is recovered from the winning piece's support, so no f is kept for the backward pass.
 */
#include "reference.h"

#include <limits.h>
#include <string.h>

#include "bags.h"
#include "checked.h"
#include "pieces.h"

typedef struct Solver {
    const RefMiqp *problem;
    RefBags bags;
    double bound;
    RefPrune prune;
    RefPieces f;     /* cost of the current bag */
    RefPieces sum;   /* scratch for the next f */
    RefPieces spare; /* storage of a consumed g, to reuse for the next */
    RefPieces *g;    /* [n] what each bag hands to its child, until it is consumed */
    int *place;      /* [n] by label: place in the current bag */
    int *target;     /* [longest piece] for ref_pieces_add */
    RefSupport *log; /* [log_count] supports that pieces refer to; index 0 is unused */
    size_t log_count;
    size_t log_capacity;
} Solver;

static int log_union(Solver *solver, RefSupport parts)
{
    if (parts.first == 0 || parts.second == 0)
        return parts.first + parts.second;
    ref_require(solver->log_count < INT_MAX, "too many pieces");
    if (solver->log_count >= solver->log_capacity)
        solver->log = ref_reserve(solver->log, &solver->log_capacity, solver->log_count + 1,
                                  sizeof(RefSupport));
    solver->log[solver->log_count] = parts;
    return (int)solver->log_count++;
}

/* Only the survivors' supports are logged. */
static void prune_and_log(Solver *solver, RefPieces *pieces)
{
    ref_pieces_prune(pieces, solver->bound, solver->prune);
    for (size_t i = 0; i < pieces->count; i++)
        pieces->support[i] = (RefSupport){log_union(solver, pieces->support[i]), 0};
}

/* Finds where each coefficient of g[parent] belongs in a piece of the current bag. */
static void map_coefficients(Solver *solver, int parent)
{
    const int *shared = solver->bags.member + solver->bags.start[parent] + 1;
    int n_shared = ref_bag_size(&solver->bags, parent) - 1;
    int size = solver->f.dimension;
    int *target = solver->target;

    *target++ = 0;
    for (int i = 0; i < n_shared; i++)
        *target++ = 1 + solver->place[shared[i]];
    for (int i = 0; i < n_shared; i++) {
        int row = solver->place[shared[i]];
        int diagonal = 1 + size + row * size - row * (row - 1) / 2;

        for (int j = i; j < n_shared; j++)
            *target++ = diagonal + solver->place[shared[j]] - row;
    }
}

/* Sets f to the single piece that holds bag u's own terms. */
static void start_cost(Solver *solver, int u)
{
    const RefBags *bags = &solver->bags;
    int size = ref_bag_size(bags, u);

    ref_pieces_reset(&solver->f, size, 1);

    double *piece = solver->f.coefficient;

    memset(piece, 0, ref_piece_length(size) * sizeof(double));
    piece[1] = solver->problem->c[bags->variable[u]];
    for (int i = 0; i < size; i++) {
        piece[1 + size + i] = bags->q[bags->start[u] + i];
        solver->place[bags->member[bags->start[u] + i]] = i;
    }
    piece[1 + size] /= 2;
    solver->f.support[0] = (RefSupport){0, 0};
}

static void compute_f(Solver *solver, int u)
{
    const RefBags *bags = &solver->bags;

    start_cost(solver, u);
    for (int v = bags->first_parent[u]; v != REF_NO_BAG; v = bags->next_parent[v]) {
        RefPieces base = solver->f;

        map_coefficients(solver, v);
        ref_pieces_add(&solver->sum, &base, &solver->g[v], solver->target);
        solver->f = solver->sum;
        solver->sum = base;
        ref_pieces_free(&solver->spare);
        solver->spare = solver->g[v];
        solver->g[v] = (RefPieces){0};
        if (v != bags->first_parent[u])
            prune_and_log(solver, &solver->f);
    }
}

static double lambda_of(const Solver *solver, int u)
{
    return solver->problem->lambda[solver->bags.variable[u]];
}

static void compute_g(Solver *solver, int u, bool allow_zero, bool allow_nonzero)
{
    RefPieces g = solver->spare;

    solver->spare = (RefPieces){0};
    ref_pieces_eliminate(&g, &solver->f, u, lambda_of(solver, u), allow_zero, allow_nonzero);
    prune_and_log(solver, &g);
    solver->g[u] = g;
}

/* Returns [n], by label: whether the variable is free or in the support. */
static bool *expand_support(const Solver *solver, int support)
{
    int n = solver->bags.n;
    bool *nonzero = ref_allocate(n, sizeof(bool));
    int *pending = ref_allocate(n + 1, sizeof(int)); /* disjoint parts, so at most n */
    int n_pending = 0;

    for (int u = 0; u < n; u++)
        nonzero[u] = lambda_of(solver, u) <= 0;
    pending[n_pending++] = support;
    while (n_pending > 0) {
        int part = pending[--n_pending];

        if (part < 0) {
            nonzero[-1 - part] = true;
        } else if (part > 0) {
            pending[n_pending++] = solver->log[part].first;
            pending[n_pending++] = solver->log[part].second;
        }
    }
    free(pending);
    return nonzero;
}

/* Rebuilds the one winning piece of each bag, then runs the paper's backward pass on those. */
static void recover_x(Solver *solver, int support, double *x)
{
    const RefBags *bags = &solver->bags;
    int n = bags->n;
    bool *nonzero = expand_support(solver, support);
    double *slope = ref_allocate(n, sizeof(double));
    double *row = ref_allocate(bags->start[n], sizeof(double));

    for (int u = 0; u < n; u++) {
        int size = ref_bag_size(bags, u);

        compute_f(solver, u);
        slope[u] = solver->f.coefficient[1];
        memcpy(row + bags->start[u], solver->f.coefficient + 1 + size, size * sizeof(double));
        if (size > 1)
            compute_g(solver, u, !nonzero[u], nonzero[u]);
    }
    for (int u = n - 1; u >= 0; u--) {
        double gradient = slope[u];

        for (int slot = bags->start[u] + 1; slot < bags->start[u + 1]; slot++)
            gradient += row[slot] * x[bags->variable[bags->member[slot]]];
        x[bags->variable[u]] = nonzero[u] ? -gradient / (2 * row[bags->start[u]]) : 0;
    }
    free(nonzero);
    free(slope);
    free(row);
}

static void solver_free(Solver *solver)
{
    ref_bags_free(&solver->bags);
    ref_pieces_free(&solver->f);
    ref_pieces_free(&solver->sum);
    ref_pieces_free(&solver->spare);
    free(solver->g);
    free(solver->place);
    free(solver->target);
    free(solver->log);
}

RefPaperResult ref_paper_solve(const RefMiqp *problem, const int *order, int band, double bound,
                               RefPrune prune, double *x)
{
    int n = problem->n;
    RefBags bags = ref_bags_create(problem, order, band);
    Solver solver = {.problem = problem,
                     .bags = bags,
                     .bound = bound,
                     .prune = prune,
                     .g = ref_allocate(n, sizeof(RefPieces)),
                     .place = ref_allocate(n, sizeof(int)),
                     .target = ref_allocate(ref_piece_length(bags.width), sizeof(int)),
                     .log = ref_allocate(1, sizeof(RefSupport)),
                     .log_count = 1,
                     .log_capacity = 1};
    RefPaperResult result = {.width = bags.width};
    int support = 0;

    ref_require(bound >= 0, "the bound is negative or NaN");
    for (int u = 0; u < n; u++) {
        compute_f(&solver, u);
        result.mean_pieces += (double)solver.f.count / n;
        if ((long)solver.f.count > result.max_pieces)
            result.max_pieces = (long)solver.f.count;
        compute_g(&solver, u, lambda_of(&solver, u) > 0, true);
        /* Each connected component ends in a root, whose g is that component's optimum. */
        if (ref_bag_size(&bags, u) == 1) {
            result.objective += solver.g[u].coefficient[0];
            support = log_union(&solver, (RefSupport){support, solver.g[u].support[0].first});
            ref_pieces_free(&solver.g[u]);
        }
    }
    if (x)
        recover_x(&solver, support, x);
    solver_free(&solver);
    return result;
}
