/* The paper's PRUNE and its one-pass heuristic. */
#include "pieces.h"

#include <math.h>

/* Inlining with a constant dimension lets the compiler unroll the test, which is the hot loop. */
#if defined(__GNUC__)
#define ALWAYS_INLINE inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 16")
#else
#define ALWAYS_INLINE inline
#define UNROLLED
#endif

/*
 * Whether the piece with the smaller constant is no worse throughout the box. The paper's L is
 * the positive root of a t^2 + b t = d, so L >= U is a U^2 + b U <= d. The paper asks for L > U;
 * admitting equality is as safe, and drops exact duplicates, for which L is 0/0.
 */
static ALWAYS_INLINE bool never_cross(const double *p, const double *q, int dimension, double bound)
{
    double d = fabs(p[0] - q[0]);
    double b = dimension > 0 ? fabs(p[1] - q[1]) : 0;
    double a = 0;
    int length = ref_piece_length(dimension);

    UNROLLED
    for (int k = 2; k <= dimension; k++)
        b += fabs(p[k] - q[k]);
    /* Most pairs cross, and the linear terms usually show it. */
    if (b * bound > d)
        return false;
    UNROLLED
    for (int k = dimension + 1; k < length; k++)
        a += fabs(p[k] - q[k]);
    return (a * bound + b) * bound <= d;
}

static ALWAYS_INLINE void move_piece(RefPieces *pieces, int length, size_t to, size_t from)
{
    UNROLLED
    for (int k = 0; k < length; k++)
        pieces->coefficient[to * length + k] = pieces->coefficient[from * length + k];
    pieces->support[to] = pieces->support[from];
}

/* The test is transitive, so order does not matter and the last piece can fill each gap. */
static ALWAYS_INLINE void prune_all_pairs(RefPieces *pieces, int dimension, double bound)
{
    int length = ref_piece_length(dimension);
    size_t count = pieces->count;
    size_t kept = 0;

    for (size_t i = 0; i < count; i++) {
        const double *p = pieces->coefficient + i * length;
        size_t j = i + 1;

        while (j < count) {
            const double *q = pieces->coefficient + j * length;

            if (!never_cross(p, q, dimension, bound))
                j++;
            else if (p[0] < q[0])
                move_piece(pieces, length, j, --count);
            else
                break;
        }
        if (j == count)
            move_piece(pieces, length, kept++, i);
    }
    pieces->count = kept;
}

static ALWAYS_INLINE void prune_one_pass(RefPieces *pieces, int dimension, double bound)
{
    int length = ref_piece_length(dimension);
    size_t last = 0;

    for (size_t i = 1; i < pieces->count; i++) {
        const double *p = pieces->coefficient + i * length;
        const double *q = pieces->coefficient + last * length;

        if (!never_cross(p, q, dimension, bound))
            move_piece(pieces, length, ++last, i);
        else if (p[0] < q[0])
            move_piece(pieces, length, last, i);
    }
    pieces->count = last + 1;
}

static ALWAYS_INLINE void prune_in(RefPieces *pieces, int dimension, double bound, RefPrune prune)
{
    if (prune == REF_PRUNE_ONE_PASS)
        prune_one_pass(pieces, dimension, bound);
    else
        prune_all_pairs(pieces, dimension, bound);
}

void ref_pieces_prune(RefPieces *pieces, double bound, RefPrune prune)
{
    switch (pieces->dimension) {
    case 0:
        /* Constants never cross, whatever the bound, so one pass leaves only the least. */
        prune_one_pass(pieces, 0, 0);
        break;
    case 1:
        prune_in(pieces, 1, bound, prune);
        break;
    case 2:
        prune_in(pieces, 2, bound, prune);
        break;
    case 3:
        prune_in(pieces, 3, bound, prune);
        break;
    case 4:
        prune_in(pieces, 4, bound, prune);
        break;
    default:
        prune_in(pieces, pieces->dimension, bound, prune);
    }
}
