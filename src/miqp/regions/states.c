#include "miqp/regions/states.h"

#include <math.h>
#include <string.h>

#include "core/numbers.h"
#include "core/order.h"

void states_clear(States *states, int d, Mask decided)
{
    states->d = d;
    states->decided = decided;
    states->n_pieces = states->count = 0;
}

double *states_add_piece(Host *host, States *states, Support support)
{
    size_t size = quadratic_size(states->d);

    HOST_RESERVE(host, states->pieces, states->pieces_capacity, (states->n_pieces + 1) * size);
    HOST_RESERVE(host, states->supports, states->supports_capacity, states->n_pieces + 1);
    host_work(host, (int64_t)size);
    states->supports[states->n_pieces] = support;
    return states_piece(states, states->n_pieces++);
}

static inline Mask spread(Mask mask, const uint8_t *places, int d)
{
    Mask spread = 0;

    if (places[d - 1] - places[0] == d - 1)
        return mask << places[0];
    for (int i = 0; i < d; i++)
        spread |= (mask >> i & 1) << places[i];
    return spread;
}

void states_embed(Host *host, const States *part, const uint8_t *places, int d, States *out)
{
    states_clear(out, d, spread(part->decided, places, part->d));
    for (int piece = 0; piece < part->n_pieces; piece++) {
        double *f = states_add_piece(host, out, part->supports[piece]);

        memset(f, 0, quadratic_size(d) * sizeof(double));
        quadratic_add(f, states_piece(part, piece), part->d, places);
    }
    HOST_RESERVE(host, out->states, out->capacity, part->count);
    for (; out->count < part->count; out->count++) {
        State state = part->states[out->count];

        out->states[out->count] = (State){spread(state.on, places, part->d), state.piece};
        host_step(host, out->count);
    }
}

/* Where the states of the piece at `first` end. */
static int end_of_piece(const States *states, int first)
{
    int end = first + 1;

    while (end < states->count && states->states[end].piece == states->states[first].piece)
        end++;
    return end;
}

static void add_sum(Trace *trace, const States *a, int in_a, const States *b, int in_b, States *out)
{
    double *sum = states_add_piece(trace->host, out,
                                   trace_unite(trace, a->supports[in_a], b->supports[in_b]));
    const double *f = states_piece(a, in_a);
    const double *g = states_piece(b, in_b);

    for (int k = 0; k < quadratic_size(out->d); k++)
        sum[k] = f[k] + g[k];
}

bool states_join(Trace *trace, const States *a, const States *b, int limit, States *out)
{
    Mask shared = a->decided & b->decided;

    states_clear(out, a->d, a->decided | b->decided);
    for (int first = 0, end; first < a->count; first = end) {
        int paired = -1;

        end = end_of_piece(a, first);
        for (int j = 0; j < b->count; j++) {
            State other = b->states[j];

            for (int i = first; i < end; i++) {
                if ((a->states[i].on ^ other.on) & shared)
                    continue;
                if (paired != other.piece)
                    add_sum(trace, a, a->states[i].piece, b, other.piece, out);
                paired = other.piece;
                states_add(trace->host, out, a->states[i].on | other.on);
            }
            if (out->count > limit)
                return false;
            host_work(trace->host, end - first);
        }
    }
    return true;
}

static void eliminate_piece(Trace *trace, const Problem *problem, int node, const States *bag,
                            int piece, bool on, States *out)
{
    Support support = bag->supports[piece];
    double *f = states_add_piece(trace->host, out,
                                 on ? trace_unite(trace, support, support_of(node)) : support);
    double whole[MAX_QUADRATIC];

    if (!on) {
        memcpy(f, states_piece(bag, piece), quadratic_size(out->d) * sizeof(double));
        return;
    }
    memcpy(whole, states_piece(bag, piece), quadratic_size(bag->d) * sizeof(double));
    problem_add_terms(problem, node, whole);
    quadratic_minimise_last(f, whole, out->d);
    f[0] += 2 * problem->variables[node].lambda;
}

/* Off comes before on throughout, so neighbouring pieces differ in their oldest choices. */
void states_eliminate(Trace *trace, const Problem *problem, int node, const States *bag,
                      States *out)
{
    Mask own = bit(bag->d - 1);

    states_clear(out, bag->d - 1, bag->decided & ~own);
    for (int on = 0; on <= 1; on++)
        for (int k = 0, done = -1; k < bag->count; k++) {
            State state = bag->states[k];

            host_step(trace->host, k);
            if ((state.on & own) != (on ? own : 0))
                continue;
            if (state.piece != done)
                eliminate_piece(trace, problem, node, bag, state.piece, on, out);
            done = state.piece;
            states_add(trace->host, out, state.on & ~own);
        }
}

static void sort_by(Host *host, States *states, bool by_piece)
{
    int64_t *keys = HOST_NEW(host, int64_t, states->count);
    State *sorted = HOST_NEW(host, State, states->count);

    for (int k = 0; k < states->count; k++)
        keys[k] = by_piece ? states->states[k].piece : (int64_t)states->states[k].on;

    int *order = stable_order(host, keys, states->count);

    for (int k = 0; k < states->count; k++) {
        sorted[k] = states->states[order[k]];
        host_step(host, k);
    }
    host_free(host, keys);
    host_free(host, order);
    host_free(host, states->states);
    states->states = sorted;
    states->capacity = states->count;
}

void states_sort(Host *host, States *states)
{
    int count = 0;

    sort_by(host, states, false);
    sort_by(host, states, true);
    for (int k = 0; k < states->count; k++) {
        State state = states->states[k];

        if (k == 0 || state.on != states->states[count - 1].on ||
            state.piece != states->states[count - 1].piece)
            states->states[count++] = state;
    }
    states->count = count;
}

double states_tidy(Host *host, States *states)
{
    int size = quadratic_size(states->d);
    int n_pieces = 0;
    double least = INFINITY;

    for (int k = 0, moved = -1; k < states->count; k++) {
        int piece = states->states[k].piece;

        if (piece != moved) {
            least = lesser(least, states_piece(states, piece)[0]);
            if (piece != n_pieces) {
                memcpy(states_piece(states, n_pieces), states_piece(states, piece),
                       size * sizeof(double));
                states->supports[n_pieces] = states->supports[piece];
                host_work(host, size);
            }
            n_pieces++;
        }
        moved = piece;
        states->states[k].piece = n_pieces - 1;
    }
    states->n_pieces = n_pieces;
    for (int piece = 0; piece < n_pieces; piece++)
        states_piece(states, piece)[0] -= least;
    return least / 2;
}
