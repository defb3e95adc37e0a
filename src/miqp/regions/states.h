/*
 * What a part of the graph may cost, given d variables around it.
 *
 * A piece is the cost for one choice of the part's own variables (the paper's Lemma 1). A state is
 * a piece and a guess at which of the d are on. Variables are guessed as soon as a part touches
 * them, which pins down where each state can be optimal. Those not yet decided count as on.
 */
#ifndef MIQPTW_MIQP_REGIONS_STATES_H
#define MIQPTW_MIQP_REGIONS_STATES_H

#include "miqp/mask.h"
#include "miqp/problem.h"
#include "miqp/trace.h"

typedef struct State {
    Mask on;
    int piece;
} State;

typedef struct States {
    int d;
    Mask decided;
    double *pieces;    /* [n_pieces][quadratic_size(d)]; like ones tend to be neighbours */
    Support *supports; /* [n_pieces] */
    State *states;     /* [count] by piece; every piece has one */
    int n_pieces;
    int count;
    size_t pieces_capacity;
    int supports_capacity;
    int capacity;
} States;

static inline double *states_piece(const States *states, int piece)
{
    return states->pieces + (size_t)piece * quadratic_size(states->d);
}

static inline void states_swap(States *a, States *b)
{
    States kept = *a;

    *a = *b;
    *b = kept;
}

void states_clear(States *states, int d, Mask decided);

/* Returns the piece's numbers, for the caller to fill in. */
double *states_add_piece(Host *host, States *states, Support support);

/* Adds a state of the last piece. */
static inline void states_add(Host *host, States *states, Mask on)
{
    HOST_RESERVE(host, states->states, states->capacity, states->count + 1);
    states->states[states->count++] = (State){on, states->n_pieces - 1};
}

/* out = `part`, whose variables stand at places[part->d] among d. */
void states_embed(Host *host, const States *part, const uint8_t *places, int d, States *out);

/*
 * out = the sums of a state from each that agree on what both have decided. Gives up, and returns
 * false, beyond `limit` states.
 */
bool states_join(Trace *trace, const States *a, const States *b, int limit, States *out);

/* Adds the node's terms to states on its bag, and minimises over it. It must be decided. */
void states_eliminate(Trace *trace, const Problem *problem, int node, const States *bag,
                      States *out);

/* Restores the order by piece after states have changed theirs, and drops repeats. */
void states_sort(Host *host, States *states);

/* Drops the pieces that have no state, and takes the least constant out of all. Returns that. */
double states_tidy(Host *host, States *states);

#endif
