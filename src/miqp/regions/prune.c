#include "miqp/regions/prune.h"

#include <string.h>

#include "miqp/products.h"
#include "miqp/regions/region.h"

#define BLOCK 64
/* A state meets only the pieces this near its own, which are the ones most like it. */
#define WINDOW 1024
/* Of those that are lower at its centre, it is tested against the lowest and the closest few. */
#define MOST_COMPARED 24

typedef struct Round {
    Pruner *pruner;
    const States *states;
    Surroundings around;
    Mask undecided;
    double rounding; /* more than earlier cancellation can have left in the constants */
    double lost;     /* the most that a merge has cost any state */
    State block[BLOCK];
    int n_waiting;
    int n_kept;
    bool moved; /* whether some state has changed its piece */
} Round;

/* A state's region: x = centre + swept * pull, within radius of the centre. */
typedef struct Region {
    const double *swept;
    Mask on;
    double centre[MAX_BAG];
    double radius[MAX_BAG];
} Region;

Pruner pruner_create(Host *host, const Problem *problem)
{
    int d = problem->tree.width + 1;

    return (Pruner){
        .host = host,
        .tie = problem->tie,
        .widest_tie = problem->widest_tie,
        .swept = HOST_NEW(host, double, (BLOCK * d * sweep_stride(d))),
        .monomials = HOST_NEW(host, double, (BLOCK * quadratic_size(d))),
    };
}

ALWAYS_INLINE double *swept_at(const Round *round, int k, int d)
{
    return round->pruner->swept + k * d * sweep_stride(d);
}

ALWAYS_INLINE void find_centre(const double *swept, Mask on, double *centre, int d)
{
    for (int i = 0; i < d; i++)
        centre[i] = -(double)(on >> i & 1) * swept[i * sweep_stride(d) + d];
}

/* A lower bound on own - other over the region, less its value at the centre. */
ALWAYS_INLINE double most_fall(const Round *round, const Region *region, const double *own,
                               const double *other, double enough, int d)
{
    double gradient[MAX_BAG];
    double direction[MAX_BAG];
    double bend = 0;

    for (int i = 0, k = 1; i < d; i++) {
        double slope = own[k] - other[k];
        double sideways = 0;

        k++;
        for (int j = 0; j < i; j++, k++) {
            slope += (own[k] - other[k]) * region->centre[j];
            gradient[j] += (own[k] - other[k]) * region->centre[i];
            sideways += fabs(own[k] - other[k]) * region->radius[j];
        }
        gradient[i] = slope + (own[k] - other[k]) * region->centre[i];
        bend +=
            (sideways + greater(other[k] - own[k], 0) / 2 * region->radius[i]) * region->radius[i];
        k++;
    }
    if (bend > enough)
        return bend;
    for (int j = 0; j < d; j++)
        direction[j] = 0;
    for (int i = 0; i < d; i++)
        for (int j = 0; j < d; j++)
            direction[j] += (double)(region->on >> i & 1) * gradient[i] *
                            region->swept[i * sweep_stride(d) + j];
    for (int j = 0; j < d; j++)
        direction[j] *= (double)(region->on >> j & 1);
    return bend + most_along(&round->around, direction, d);
}

ALWAYS_INLINE double size_of_terms(const double *piece, const double *monomials, int d)
{
    double size = 0;

    for (int k = 0; k < quadratic_size(d); k++)
        size += fabs(piece[k] * monomials[k]);
    return size;
}

/*
 * Lists the pieces worth a test, out of values[count], and returns their number. Of pieces that tie
 * with the state's own only earlier ones count, so that equal states end up as one.
 */
static inline int choose_others(const double *values, int count, int own, double tie, int *others)
{
    int n_others = 0;
    int lowest = own;

    for (int p = 0; p < count; p++) {
        if (values[p] >= (p < own ? values[own] + tie : values[own] - tie))
            continue;
        if (lowest == own || values[p] < values[lowest] - tie)
            lowest = p;
        if (n_others == MOST_COMPARED && values[p] <= values[others[MOST_COMPARED]] + tie)
            continue;

        int at = n_others < MOST_COMPARED ? ++n_others : MOST_COMPARED;

        for (; at > 1 && values[others[at - 1]] < values[p] - tie; at--)
            others[at] = others[at - 1];
        others[at] = p;
    }
    if (n_others == 0)
        return 0;
    others[0] = lowest;
    return others[n_others] == lowest ? n_others : n_others + 1;
}

/*
 * Returns the piece that the block's k-th state goes on with, or -1. Another piece that is lower by
 * no more than rounding could explain takes the state over: it may not have this mask itself.
 */
ALWAYS_INLINE int judge(Round *round, int k, const double *values, int first, int count, int d)
{
    State state = round->block[k];
    const double *own = states_piece(round->states, state.piece);
    double size = size_of_terms(own, round->pruner->monomials + k * quadratic_size(d), d);
    double noise = TIE_IN_TERMS * size;
    /* Noise beyond the widest tie counts against the other, which may then have to lead. */
    double tie = round->pruner->tie + lesser(noise, 2 * round->pruner->widest_tie - noise);
    int others[MOST_COMPARED + 1];
    int n_others = choose_others(values, count, state.piece - first, greater(tie, 0), others);
    Region region;

    if (n_others == 0)
        return state.piece;
    region.swept = swept_at(round, k, d);
    region.on = state.on | round->undecided;
    find_centre(region.swept, region.on, region.centre, d);
    for (int i = 0; i < d; i++)
        region.radius[i] =
            region.on & bit(i) ? region_radius(&round->around, region.swept, region.on, i, d) : 0;
    for (int r = 0; r < n_others; r++) {
        int other = first + others[r];
        double lead = values[state.piece - first] - values[others[r]];

        lead -= most_fall(round, &region, own, states_piece(round->states, other), lead + tie, d);
        if (lead >= -tie) {
            round->lost = greater(round->lost, noise - lead);
            return lead > CLEAR_LEAD * size + round->rounding ? -1 : other;
        }
    }
    return state.piece;
}

ALWAYS_INLINE void judge_block(Round *round, int d)
{
    Pruner *pruner = round->pruner;
    int n_pieces = round->states->n_pieces;
    int n_waiting = round->n_waiting;

    if (n_waiting == 0)
        return;

    int first = greater_int(0, round->block[0].piece - WINDOW / 2);
    int count = lesser_int(n_pieces, round->block[n_waiting - 1].piece + WINDOW / 2) - first;

    HOST_RESERVE(pruner->host, pruner->kept, pruner->kept_capacity, round->n_kept + n_waiting);
    if (count > 1) {
        for (int k = 0; k < n_waiting; k++) {
            double centre[MAX_BAG];

            find_centre(swept_at(round, k, d), round->block[k].on | round->undecided, centre, d);
            quadratic_monomials(centre, pruner->monomials + k * quadratic_size(d), d);
        }
        HOST_RESERVE(pruner->host, pruner->values, pruner->values_capacity,
                     (size_t)n_waiting * count);
        all_products(pruner->host, pruner->monomials, n_waiting, states_piece(round->states, first),
                     count, quadratic_size(d), pruner->values);
    }
    for (int k = 0; k < n_waiting; k++) {
        State state = round->block[k];
        int piece = count > 1 ? judge(round, k, pruner->values + (size_t)k * count, first, count, d)
                              : state.piece;

        round->moved |= piece >= 0 && piece != state.piece;
        if (piece >= 0)
            pruner->kept[round->n_kept++] = (State){state.on, piece};
        host_work(pruner->host, count / 2 + 4 * d * d);
    }
    round->n_waiting = 0;
}

ALWAYS_INLINE void prune_at_width(Round *round, int deciding, int d)
{
    const States *states = round->states;
    Mask decided = states->decided;
    Conditions conditions;
    bool can_be_off = deciding != NO_VARIABLE && round->around.variables[deciding]->lambda > 0;

    for (int k = 0; k <= states->count; k++) {
        /* A block stays within reach of one window. */
        if (k == states->count || round->n_waiting > BLOCK - 2 ||
            (round->n_waiting && states->states[k].piece - round->block[0].piece > WINDOW))
            judge_block(round, d);
        if (k == states->count)
            break;

        State state = states->states[k];
        const double *piece = states_piece(states, state.piece);
        double *swept = swept_at(round, round->n_waiting, d);
        Mask on = state.on | round->undecided;

        host_work(round->pruner->host, 8 + d * d + d * d * d / 16);
        if (k == 0 || state.piece != states->states[k - 1].piece)
            conditions_of(&round->around, piece, &conditions, d);
        sweep_load(swept, piece, &round->around, d);
        for (Mask left = on; left; left &= left - 1)
            sweep_on(swept, __builtin_ctzll(left), d);
        if (can_be_off && region_is_possible(&round->around, &conditions, swept, on, decided, d)) {
            round->block[round->n_waiting++] = state;
            swept = memcpy(swept_at(round, round->n_waiting, d), swept,
                           d * sweep_stride(d) * sizeof(double));
        }
        if (deciding != NO_VARIABLE) {
            sweep_on(swept, deciding, d);
            state.on |= bit(deciding);
            on |= bit(deciding);
        }
        if (region_is_possible(&round->around, &conditions, swept, on, decided, d))
            round->block[round->n_waiting++] = state;
    }
}

/* Loops this short cost more than their bodies unless their length is known. */
ALSO_FOR_AVX2 static void prune_at_any_width(Round *round, int deciding)
{
    switch (round->states->d) {
    case 2:
        prune_at_width(round, deciding, 2);
        break;
    case 3:
        prune_at_width(round, deciding, 3);
        break;
    case 4:
        prune_at_width(round, deciding, 4);
        break;
    case 5:
        prune_at_width(round, deciding, 5);
        break;
    case 6:
        prune_at_width(round, deciding, 6);
        break;
    default:
        prune_at_width(round, deciding, round->states->d);
    }
}

void prune(Pruner *pruner, States *states, const Stored *complement,
           const Variable *const *variables, int deciding)
{
    int d = states->d;
    Round round;

    states->decided |= deciding == NO_VARIABLE ? 0 : bit(deciding);
    round.pruner = pruner;
    round.states = states;
    round.around.complement = complement;
    round.around.variables = variables;
    round.undecided = (bit(d) - 1) & ~states->decided;
    round.n_waiting = round.n_kept = 0;
    round.moved = false;
    round.lost = 0;
    round.rounding = 1e4 * pruner->tie;
    for (int i = 0; i < d; i++) {
        bool undecided = round.undecided & bit(i);

        round.rounding = greater(round.rounding, 100 * square(variables[i]->root_error));
        round.around.box_centre[i] = undecided ? variables[i]->gradient_centre : 0;
        round.around.box[i] = undecided ? variables[i]->gradient_radius : variables[i]->rounding;
    }

    prune_at_any_width(&round, deciding);
    pruner->lost += round.lost;

    State *dropped = states->states;
    int capacity = states->capacity;

    states->states = pruner->kept;
    states->capacity = pruner->kept_capacity;
    states->count = round.n_kept;
    pruner->kept = dropped;
    pruner->kept_capacity = capacity;
    if (round.moved)
        states_sort(pruner->host, states);
}
