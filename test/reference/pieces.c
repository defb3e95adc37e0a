/* Sums and partial minima of piecewise quadratic costs. */
#include "pieces.h"

#include "checked.h"

void ref_pieces_reset(RefPieces *pieces, int dimension, size_t count)
{
    pieces->dimension = dimension;
    pieces->count = count;
    pieces->coefficient = ref_reserve(pieces->coefficient, &pieces->coefficient_capacity,
                                      count * ref_piece_length(dimension), sizeof(double));
    pieces->support =
        ref_reserve(pieces->support, &pieces->support_capacity, count, sizeof(RefSupport));
}

void ref_pieces_free(RefPieces *pieces)
{
    free(pieces->coefficient);
    free(pieces->support);
    *pieces = (RefPieces){0};
}

void ref_pieces_add(RefPieces *sum, const RefPieces *base, const RefPieces *term, const int *target)
{
    int length = ref_piece_length(base->dimension);
    int term_length = ref_piece_length(term->dimension);

    ref_pieces_reset(sum, base->dimension, base->count * term->count);

    double *restrict out = sum->coefficient;
    RefSupport *support = sum->support;

    for (size_t i = 0; i < base->count; i++) {
        const double *left = base->coefficient + i * length;
        int left_support = base->support[i].first;

        for (size_t j = 0; j < term->count; j++, out += length) {
            const double *right = term->coefficient + j * term_length;

            for (int k = 0; k < length; k++)
                out[k] = left[k];
            for (int k = 0; k < term_length; k++)
                out[target[k]] += right[k];
            *support++ = (RefSupport){term->support[j].first, left_support};
        }
    }
}

/*
 * In both functions below, `in` is a piece in the variable to remove, v, and `rest` others, w:
 * square v^2 + v (slope + cross'w) + terms free of v.
 */
static inline void set_first_to_zero(double *restrict out, const double *in, int rest)
{
    out[0] = in[0];
    for (int k = 1; k <= rest; k++)
        out[k] = in[k + 1];
    for (int k = rest + 1; k < ref_piece_length(rest); k++)
        out[k] = in[k + rest + 2];
}

static inline void minimise_over_first(double *restrict out, const double *in, int rest,
                                       double lambda)
{
    double slope = in[1];
    double square = in[rest + 2];
    const double *cross = in + rest + 3;
    const double *quadratic_in = cross + rest;
    double *quadratic_out = out + 1 + rest;

    ref_require(square > 0, "Q is not positive definite");

    double scale = 0.5 / square;

    out[0] = in[0] + lambda - 0.5 * scale * slope * slope;
    for (int i = 0; i < rest; i++) {
        double ratio = scale * cross[i];

        out[1 + i] = in[2 + i] - ratio * slope;
        *quadratic_out++ = *quadratic_in++ - 0.5 * ratio * cross[i];
        for (int j = i + 1; j < rest; j++)
            *quadratic_out++ = *quadratic_in++ - ratio * cross[j];
    }
}

void ref_pieces_eliminate(RefPieces *g, const RefPieces *f, int u, double lambda, bool allow_zero,
                          bool allow_nonzero)
{
    int rest = f->dimension - 1;
    int in_length = ref_piece_length(f->dimension);
    int out_length = ref_piece_length(rest);

    ref_pieces_reset(g, rest, f->count * (allow_zero + allow_nonzero));

    double *out = g->coefficient;
    RefSupport *support = g->support;

    for (size_t i = 0; allow_zero && i < f->count; i++, out += out_length) {
        set_first_to_zero(out, f->coefficient + i * in_length, rest);
        *support++ = f->support[i];
    }
    for (size_t i = 0; allow_nonzero && i < f->count; i++, out += out_length) {
        minimise_over_first(out, f->coefficient + i * in_length, rest, lambda);
        /* A variable with no alternative is in every support, so it is not recorded. */
        *support++ = (RefSupport){f->support[i].first, allow_zero ? -1 - u : 0};
    }
}
