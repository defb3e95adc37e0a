#include "miqp/floors/dominance.h"

#include <string.h>

#define ASCENT_STEPS 2
/* A piece that promises this many times the missing height ends the search for a better one. */
#define AMPLE_PROMISE 8
/* A weight shrinks by this factor, so many times at most, until it gains. */
#define SHRINK 0.35
#define MOST_SHRINKS 14

/* The sum so far, its factors and where it is least. */
typedef struct Ascent {
    double sum[MAX_QUADRATIC];
    double factors[MAX_QUADRATIC];
    double x[MAX_BAG];
    double bound;
} Ascent;

/* Another piece that is lower at x, and the gradient of piece - other there. */
typedef struct Challenge {
    int other;
    double lead;
    double promise; /* twice the gain, if the other were as curved as the piece */
    double gradient[MAX_BAG];
} Challenge;

static inline int factorising_work(int d)
{
    return 3 + d * d / 2 + d * d * d / 32;
}

void dominance_add(Dominance *dominance, const double *piece)
{
    size_t size = quadratic_size(dominance->d);
    int lane = dominance->count % LANES;
    size_t start = (dominance->count++ - lane) * size;

    HOST_RESERVE(dominance->host, dominance->blocks, dominance->capacity, start + LANES * size);
    /* Copies fill the lanes that are still free. */
    for (size_t k = 0; k < size; k++)
        for (int to = lane; to < LANES; to++)
            dominance->blocks[start + k * LANES + to] = piece[k];
}

/* The analyser cannot see that quadratic_size(d) covers every row below d. */
/* NOLINTBEGIN(clang-analyzer-core.uninitialized.Assign,clang-analyzer-core.Undefined*) */

/* L D L' of the second derivatives, in their places, with 1 / D on the diagonal. */
ALWAYS_INLINE bool factorise(const double *restrict f, double *restrict factors, int d)
{
    for (int i = 0; i < d; i++) {
        const double *row = f + quadratic_size(i) + 1;
        double *out = factors + quadratic_size(i) + 1;
        double scaled[MAX_BAG];
        double pivot = row[i];

        for (int j = 0; j < i; j++) {
            const double *above = factors + quadratic_size(j) + 1;
            double value = row[j];

            for (int k = 0; k < j; k++)
                value -= scaled[k] * above[k];
            scaled[j] = value;
            out[j] = value * above[j];
            pivot -= value * out[j];
        }
        if (!(pivot > 0))
            return false;
        out[i] = 1 / pivot;
    }
    return true;
}

/* Sets y = L^-1 r, and returns r' (L D L')^-1 r. */
ALWAYS_INLINE double solve_forward(const double *factors, const double *r, double *y, int d)
{
    double norm = 0;

    for (int i = 0; i < d; i++) {
        const double *row = factors + quadratic_size(i) + 1;
        double value = r[i];

        for (int j = 0; j < i; j++)
            value -= row[j] * y[j];
        y[i] = value;
        norm += value * value * row[i];
    }
    return norm;
}

/* Finishes the solve from y, which it spoils, and takes `weight` times the result off x. */
ALWAYS_INLINE void move_against(const double *factors, double *y, double weight, double *x, int d)
{
    for (int i = 0; i < d; i++)
        y[i] *= quadratic_curvature(factors, i);
    for (int i = d - 1; i >= 0; i--) {
        for (int j = 0; j < i; j++)
            y[j] -= factors[quadratic_size(i) + 1 + j] * y[i];
        x[i] -= weight * y[i];
    }
}

/* Fills all of the ascent but x, and y[d] for move_against(). */
ALWAYS_INLINE bool begin(Ascent *ascent, const double *piece, const double *shape, double *y, int d)
{
    for (int k = 0; k < quadratic_size(d); k++)
        ascent->sum[k] = piece[k] - shape[k];
    if (!factorise(ascent->sum, ascent->factors, d))
        return false;
    for (int i = 0; i < d; i++)
        y[i] = piece[quadratic_size(i)];
    ascent->bound = (piece[0] - solve_forward(ascent->factors, y, y, d)) / 2;
    return true;
}

/* Writes a block's gradients of piece - other at x, and their norms under the sum's inverse. */
ALWAYS_INLINE void measure_gradients(const Ascent *ascent, const double *piece, const Lanes *block,
                                     Lanes *gradients, Lanes *norms, int d)
{
    Lanes solved[MAX_BAG];

    for (int i = 0, k = 1; i < d; i++) {
        Lanes slope = piece[k] - block[k];

        k++;
        for (int j = 0; j < i; j++, k++) {
            Lanes difference = piece[k] - block[k];

            slope += difference * ascent->x[j];
            gradients[j] += difference * ascent->x[i];
        }
        gradients[i] = slope + (piece[k] - block[k]) * ascent->x[i];
        k++;
    }
    *norms = (Lanes){0};
    for (int i = 0; i < d; i++) {
        const double *row = ascent->factors + quadratic_size(i) + 1;
        Lanes value = gradients[i];

        for (int j = 0; j < i; j++)
            value -= row[j] * solved[j];
        solved[i] = value;
        *norms += value * value * row[i];
    }
}

/* Finds the other that promises most, where `missing` is the height still to be gained. */
ALWAYS_INLINE bool find_challenge(const Dominance *dominance, const Ascent *ascent,
                                  const double *piece, double missing, Challenge *best, int d)
{
    int size = quadratic_size(d);
    double monomials[MAX_QUADRATIC];
    double damping = 1e-3 / missing;

    quadratic_monomials(ascent->x, monomials, d);
    best->other = -1;
    best->promise = 0;
    for (int first = 0; first < dominance->count && best->promise <= AMPLE_PROMISE * missing;
         first += LANES) {
        const Lanes *block = (const Lanes *)(dominance->blocks + (size_t)first * size);
        Lanes sums[4] = {{0}};
        int k = 0;

        for (; k + 4 <= size; k += 4)
            for (int part = 0; part < 4; part++)
                sums[part] += (piece[k + part] - block[k + part]) * monomials[k + part];
        for (int part = 0; part < size % 4; part++)
            sums[0] += (piece[k + part] - block[k + part]) * monomials[k + part];

        Lanes leads = (sums[0] + sums[1]) + (sums[2] + sums[3]) + dominance->tie;
        Lanes gradients[MAX_BAG];
        Lanes norms;

        host_work(dominance->host, 1 + size / 8);
        if (!(greater(greater(leads[0], leads[1]), greater(leads[2], leads[3])) > 0))
            continue;
        measure_gradients(ascent, piece, block, gradients, &norms, d);
        host_work(dominance->host, 2 + size / 3);

        Lanes promises = leads * leads / (norms + leads * leads * damping);

        for (int lane = 0; lane < LANES; lane++) {
            if (!(leads[lane] > 0 && promises[lane] > best->promise))
                continue;
            best->other = first + lane;
            best->lead = leads[lane];
            best->promise = promises[lane];
            for (int i = 0; i < d; i++)
                best->gradient[i] = gradients[i][lane];
        }
    }
    return best->other >= 0;
}

/* What rounding may do to piece - other at x, for another piece within its block. */
ALWAYS_INLINE double lead_rounding(const double *piece, const double *other, const double *x, int d)
{
    double monomials[MAX_QUADRATIC];
    double terms = 0;

    quadratic_monomials(x, monomials, d);
    for (int k = 0; k < quadratic_size(d); k++)
        terms += fabs((piece[k] - other[k * LANES]) * monomials[k]);
    return ROUNDING * terms;
}

/* Gives the challenger a weight. Returns false, with the factors spoilt, if none gains. */
ALWAYS_INLINE bool take_step(const Dominance *dominance, Ascent *ascent, const double *piece,
                             const Challenge *challenge, double missing, int d)
{
    int size = quadratic_size(d);
    int lane = challenge->other % LANES;
    const double *other = dominance->blocks + (size_t)(challenge->other - lane) * size + lane;
    double weight = lesser(challenge->promise, 4 * missing) / challenge->lead;
    double sum[MAX_QUADRATIC];
    double y[MAX_BAG];

    for (int attempt = 0; attempt < MOST_SHRINKS; attempt++) {
        for (int k = 0; k < size; k++)
            sum[k] = ascent->sum[k] + weight * (piece[k] - other[k * LANES]);
        host_work(dominance->host, factorising_work(d));
        if (factorise(sum, ascent->factors, d)) {
            double norm = solve_forward(ascent->factors, challenge->gradient, y, d);
            double gain = weight * (challenge->lead - weight * norm / 2);

            if (gain > 0) {
                /* A small lead gets a huge weight, which multiplies its rounding too. */
                ascent->bound += gain - weight * lead_rounding(piece, other, ascent->x, d);
                move_against(ascent->factors, y, weight, ascent->x, d);
                memcpy(ascent->sum, sum, size * sizeof(double));
                return true;
            }
        }
        weight *= SHRINK;
    }
    return false;
}

ALWAYS_INLINE double ascend(const Dominance *dominance, const double *piece, double level,
                            int n_steps, int d)
{
    Ascent ascent;
    Challenge challenge;
    double y[MAX_BAG];

    host_work(dominance->host, factorising_work(d));
    if (!begin(&ascent, piece, dominance->shape, y, d))
        return -INFINITY;
    if (n_steps == 0)
        return ascent.bound;
    /* GCC cannot see that a challenge is used only once it has been found. */
    challenge.lead = 0;
    for (int i = 0; i < d; i++)
        ascent.x[i] = challenge.gradient[i] = 0;
    move_against(ascent.factors, y, 1, ascent.x, d);
    for (int step = 0; step < n_steps && ascent.bound < level; step++) {
        double missing = level - ascent.bound;

        if (!find_challenge(dominance, &ascent, piece, missing, &challenge, d) ||
            !take_step(dominance, &ascent, piece, &challenge, missing, d))
            break;
    }
    return ascent.bound;
}

/* NOLINTEND(clang-analyzer-core.uninitialized.Assign,clang-analyzer-core.Undefined*) */

/* Loops this short cost more than their bodies unless their length is known. */
ALSO_FOR_AVX2 static double ascend_at_any_width(const Dominance *dominance, const double *piece,
                                                double level, int n_steps)
{
    switch (dominance->d) {
    case 1:
        return ascend(dominance, piece, level, n_steps, 1);
    case 2:
        return ascend(dominance, piece, level, n_steps, 2);
    case 3:
        return ascend(dominance, piece, level, n_steps, 3);
    case 4:
        return ascend(dominance, piece, level, n_steps, 4);
    case 5:
        return ascend(dominance, piece, level, n_steps, 5);
    case 6:
        return ascend(dominance, piece, level, n_steps, 6);
    default:
        return ascend(dominance, piece, level, n_steps, dominance->d);
    }
}

double least_above_shape(const Dominance *dominance, const double *piece)
{
    return ascend_at_any_width(dominance, piece, INFINITY, 0);
}

double least_where_lowest(const Dominance *dominance, const double *piece, double level)
{
    return ascend_at_any_width(dominance, piece, level, ASCENT_STEPS);
}
