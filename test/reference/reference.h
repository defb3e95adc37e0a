/*
 * Test oracles and the benchmark baseline. They share no code with the extension, so agreement
 * between the two is evidence. Every function aborts with a message when memory runs out or a
 * stated precondition is found broken.
 */
#ifndef REFERENCE_H
#define REFERENCE_H

/*
 * Exponential smoothing with outlier correction. With u_t = y_t - o_t, minimise
 *
 *     sum_t      p_t [(u_t - x_t)^2 + mu2 (y_t - u_t)^2]
 *   + sum_{t>=2} p_t g_t mu1 (beta u_t + (1 - beta) x_{t-1} - x_t)^2
 *   + sum_t      lambda_t z_t.
 *
 * An observed row is kept (u = y), an outlier (u free, costs lambda_t) or, for t >= 2, a shift
 * (u = y, no mu1 term, costs shift_penalty). A missing row has u free, no mu2 term and no lambda,
 * and is never a shift.
 */
typedef struct RefEsoc {
    int n;                   /* rows */
    const double *y;         /* [n] observations; NaN = missing */
    const double *lambda;    /* [n] cost of an outlier */
    const double *weight;    /* [n] p_t, or NULL for 1 */
    const double *stiffness; /* [n] g_t, or NULL for 1 */
    double beta;             /* smoothing factor, in (0, 1) */
    double mu1;              /* weight of the smoothing recursion, >= 0 */
    double mu2;              /* ridge on the corrections o_t, >= 0 */
    double shift_penalty;    /* cost of a shift; INFINITY = no shifts */
} RefEsoc;

/*
 * The optimum with the choices fixed, in O(n). kind is [n]: 0 kept, 1 outlier, 2 shift; it is
 * ignored on missing rows. A shift on the first row costs INFINITY.
 */
double ref_esoc_cost(const RefEsoc *model, const unsigned char *kind);

/* The optimum over all choices, in O(3^n), or O(2^n) without shifts. */
double ref_esoc_enumerate(const RefEsoc *model);

/*
 * The same with a slope b, and mu2 = 0. The mu1 term has x_{t-1} + h_t b_{t-1} in place of x_{t-1},
 * and comes with p_t mu_slope (b_t - b_{t-1})^2 / h_t. A shift drops both.
 */
typedef struct RefHolt {
    RefEsoc level;
    double mu_slope;
    const double *steps; /* [n] h_t */
} RefHolt;

double ref_holt_cost(const RefHolt *model, const unsigned char *kind);
double ref_holt_enumerate(const RefHolt *model);

/* The optimum by a dynamic program that drops only what costs a whole shift more than the best. */
double ref_holt_search(const RefHolt *model);

/*
 * Minimise 1/2 x'Qx + c'x + sum_i lambda_i z_i, where z_i = 0 forces x_i = 0. If lambda_i <= 0,
 * x_i is free: z_i = 1 and lambda_i counts.
 */
typedef struct RefMiqp {
    int n;          /* variables */
    int n_entries;  /* entries of Q's upper triangle with the diagonal, each once */
    int *row;       /* [n_entries] 0-based */
    int *column;    /* [n_entries] 0-based, >= row */
    double *value;  /* [n_entries] Q[row][column] */
    double *c;      /* [n] linear term */
    double *lambda; /* [n] cost of a nonzero */
} RefMiqp;

/* A problem with no entries and with c and lambda zero. Release it with ref_miqp_free. */
RefMiqp ref_miqp_create(int n, int entry_capacity);

/* Appends Q[i][j], from either triangle, to a problem made by ref_miqp_create. */
void ref_miqp_add(RefMiqp *problem, int i, int j, double value);

void ref_miqp_free(RefMiqp *problem);

/* The optimum over all supports, in O(2^n). Scaling the variables costs no accuracy. */
double ref_miqp_enumerate(const RefMiqp *problem);

/*
 * The model as the paper prints it (no missing rows, weights or shifts), over the 2n variables
 * o_1, x_1, o_2, x_2, ... The ESOC objective is the MIQP objective + *constant.
 */
RefMiqp ref_esoc_as_miqp(const RefEsoc *model, double *constant);

/* kappa_2 of Q, or INFINITY unless Q is positive definite. smallest_eigenvalue may be NULL. */
double ref_condition_number(const RefMiqp *problem, double *smallest_eigenvalue);

/* The paper's bound U on max |x_i| at the optimum, for Q banded in the order 0..n-1. */
double ref_banded_bound(const RefMiqp *problem);

typedef enum RefPrune {
    REF_PRUNE_ALL_PAIRS, /* the paper's PRUNE */
    REF_PRUNE_ONE_PASS   /* its heuristic for path decompositions: compares neighbours only */
} RefPrune;

typedef struct RefPaperResult {
    double objective;
    double mean_pieces; /* pieces of a bag's cost after pruning, averaged over the n bags */
    long max_pieces;    /* the most in any bag */
    int width;          /* size of the largest bag, less one */
} RefPaperResult;

/*
 * The paper's Algorithm 2, for positive definite Q.
 *
 * order  [n] the variables in elimination order, or NULL for 0..n-1
 * band   0 for the bags that the order induces, which may branch; otherwise the bags are
 *        {u..u+band}, counted along the order, and must cover Q
 * bound  U; the result is optimal if an optimum has max |x_i| <= U
 * x      [n] receives the solution; may be NULL, which skips its recovery
 */
RefPaperResult ref_paper_solve(const RefMiqp *problem, const int *order, int band, double bound,
                               RefPrune prune, double *x);

#endif
