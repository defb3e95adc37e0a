/* The paper's parametric costs: minima of quadratic pieces in a few variables. */
#ifndef REFERENCE_PIECES_H
#define REFERENCE_PIECES_H

#include <stdbool.h>
#include <stddef.h>

#include "reference.h"

/*
 * The support behind a piece, as the union of two parts. A part is 0 for the empty set, -1 - u
 * for the label u alone, or the positive index of an earlier RefSupport in the solver's log.
 */
typedef struct RefSupport {
    int first;
    int second;
} RefSupport;

/*
 * A piece is a run of monomial coefficients: the constant, those of x_i, then those of x_i x_j
 * for i <= j, row by row. A zeroed RefPieces is empty and ready for use.
 */
typedef struct RefPieces {
    int dimension;
    size_t count;
    double *coefficient; /* [count * ref_piece_length(dimension)] */
    RefSupport *support; /* [count] */
    size_t coefficient_capacity;
    size_t support_capacity;
} RefPieces;

static inline int ref_piece_length(int dimension)
{
    return (dimension + 1) * (dimension + 2) / 2;
}

/* Makes room for count pieces, whose contents are unspecified. */
void ref_pieces_reset(RefPieces *pieces, int dimension, size_t count);
void ref_pieces_free(RefPieces *pieces);

/*
 * sum = base + term, piece by piece in every combination. Coefficient k of a term goes to
 * coefficient target[k] of the sum. The supports of both must have an empty second part.
 */
void ref_pieces_add(RefPieces *sum, const RefPieces *base, const RefPieces *term,
                    const int *target);

/*
 * Removes the first variable of f, whose label is u: g gets each piece with the variable zero (if
 * allow_zero), then each piece minimised over it plus lambda (if allow_nonzero). That order makes
 * the newest choice the most significant, so neighbouring pieces share their recent history, as
 * the one-pass prune needs. The supports of f must have an empty second part.
 */
void ref_pieces_eliminate(RefPieces *g, const RefPieces *f, int u, double lambda, bool allow_zero,
                          bool allow_nonzero);

/* Drops pieces that another piece is shown to beat wherever max |x_i| <= bound. */
void ref_pieces_prune(RefPieces *pieces, double bound, RefPrune prune);

#endif
