#include "miqp/floors/floor_step.h"

#include <string.h>

#include "core/order.h"
#include "miqp/worker.h"

/* Lists on two variables are thinned by cells if they are this long and have grown by this much. */
#define LEAST_TO_THIN 64
#define GROWTH_TO_THIN 2

typedef struct Round {
    Stepper *stepper;
    Host *host;
    const Step *step;
    int size; /* of an output piece */
    double lambda;
    const PieceList *inputs[2];
    int input_d[2];
    uint8_t places[2][MAX_BAG];
    PieceList *out;

    size_t n_candidates;
    double least;
    double level;
    bool dropped;
    bool crowded;
    double bag[MAX_QUADRATIC];
} Round;

static Label label_of(const Round *round, int side, int part)
{
    return round->inputs[side] ? round->inputs[side]->labels[part] : (Label){0, 0};
}

static void fill_bag(Round *round, const int parts[2])
{
    int size = quadratic_size(round->step->d + round->step->eliminates);

    memset(round->bag, 0, size * sizeof(double));
    for (int side = 0; side < 2 && round->inputs[side]; side++) {
        int d = round->input_d[side];

        quadratic_add(round->bag,
                      round->inputs[side]->pieces + (size_t)parts[side] * quadratic_size(d), d,
                      round->places[side]);
    }
    if (round->step->eliminates)
        add_centred_terms(round->stepper->problem, round->step->node, round->bag);
    host_work(round->host, 4 + size / 2);
}

/* Makes a piece from the bag, just past the end of the output. */
static double *draft_piece(Round *round, bool on)
{
    PieceList *out = round->out;
    const Step *step = round->step;

    HOST_RESERVE(round->host, out->pieces, out->pieces_capacity,
                 (size_t)(out->count + 1) * round->size);

    double *piece = out->pieces + (size_t)out->count * round->size;

    if (!step->eliminates) {
        memcpy(piece, round->bag, round->size * sizeof(double));
    } else if (on) {
        if (!(quadratic_curvature(round->bag, step->d) > 0))
            worker_give_up(round->host, STOP_PRECISION);
        quadratic_minimise_last(piece, round->bag, step->d);
        piece[0] += 2 * round->lambda;
    } else {
        quadratic_fix_last(piece, round->bag, step->d, -round->stepper->centre[step->node]);
    }
    return piece;
}

static double *draft_candidate(Round *round, const Candidate *candidate)
{
    fill_bag(round, candidate->parts);
    return draft_piece(round, candidate->on);
}

static void keep_draft(Round *round, Label label)
{
    HOST_RESERVE(round->host, round->out->labels, round->out->capacity, round->out->count + 1);
    round->out->labels[round->out->count++] = label;
}

static void keep_candidate(Round *round, const Candidate *candidate)
{
    Trace *trace = &round->stepper->trace;
    Support support = trace_unite(trace, label_of(round, 0, candidate->parts[0]).support,
                                  label_of(round, 1, candidate->parts[1]).support);

    if (candidate->on && round->lambda > 0)
        support = trace_unite(trace, support, support_of(round->step->node));
    keep_draft(round, (Label){candidate->key, support});
}

/* Lists the candidate in the bag if it may be under the floor, which it may lower. */
static void offer(Round *round, Candidate candidate, double height)
{
    Stepper *stepper = round->stepper;
    const double *piece = draft_piece(round, candidate.on);

    if (!round->step->prunes) {
        keep_candidate(round, &candidate);
        return;
    }

    double key = least_above_shape(&stepper->dominance, piece);

    if (!isfinite(key))
        worker_give_up(round->host, STOP_PRECISION);
    candidate.key = round->step->d > 0 ? greater(candidate.key, key) : key;
    if (candidate.key > round->level) {
        round->dropped = true;
        return;
    }
    round->least = lesser(round->least, candidate.key);
    round->level = round->least + height;
    HOST_RESERVE(round->host, stepper->candidates, stepper->candidates_capacity,
                 round->n_candidates + 1);
    stepper->candidates[round->n_candidates++] = candidate;
}

/* No key is below the sum of its parts' keys, which spares most pairs of two long lists. */
static void offer_all(Round *round, double height)
{
    int n_first = round->inputs[0] ? round->inputs[0]->count : 1;
    int n_second = round->inputs[1] ? round->inputs[1]->count : 1;

    for (int i = 0; i < n_first; i++) {
        for (int j = 0; j < n_second; j++) {
            Candidate off = {label_of(round, 0, i).key + label_of(round, 1, j).key, {i, j}, false};
            Candidate on = {off.key + round->lambda, {i, j}, true};

            host_work(round->host, 1);
            round->dropped |= on.key > round->level;
            if (off.key > round->level)
                continue;
            fill_bag(round, off.parts);
            if (on.key <= round->level)
                offer(round, on, height);
            if (round->lambda > 0)
                offer(round, off, height);
        }
    }
}

static void sift_down(Candidate *heap, size_t count, size_t at)
{
    Candidate moving = heap[at];

    for (size_t child; (child = 2 * at + 1) < count; at = child) {
        child += child + 1 < count && heap[child + 1].key < heap[child].key;
        if (moving.key <= heap[child].key)
            break;
        heap[at] = heap[child];
    }
    heap[at] = moving;
}

/* Takes the candidates by key, and tests each against those kept before it. */
static void keep_by_ascent(Round *round, int most)
{
    Dominance *dominance = &round->stepper->dominance;
    Candidate *heap = round->stepper->candidates;
    size_t count = round->n_candidates;

    for (size_t at = count / 2; at-- > 0;) {
        sift_down(heap, count, at);
        host_work(round->host, 2);
    }
    while (count > 0 && heap[0].key <= round->level && round->out->count < most) {
        Candidate candidate = heap[0];
        const double *piece = draft_candidate(round, &candidate);

        heap[0] = heap[--count];
        sift_down(heap, count, 0);
        host_work(round->host, 8);
        if (dominance->count > 0)
            candidate.key =
                greater(candidate.key, least_where_lowest(dominance, piece, round->level));
        if (dominance->count > 0 && candidate.key >= round->level) {
            round->dropped = true;
            continue;
        }
        dominance_add(dominance, piece);
        keep_candidate(round, &candidate);
    }
    round->dropped |= count > 0;
    if (count > 0 && heap[0].key < round->level) {
        round->level = heap[0].key;
        round->crowded = true;
    }
}

/* The candidate less the shape, on the interval where that is under the level. */
static Parabola parabola_of(Round *round, size_t index)
{
    const double *piece = draft_candidate(round, &round->stepper->candidates[index]);
    double curvature = piece[2] - round->stepper->dominance.shape[2];
    double lowest = -piece[1] / curvature;
    double least = (piece[0] + piece[1] * lowest) / 2;
    double reach = sqrt(2 * greater(round->level - least, 0) / curvature);

    return (Parabola){.curvature = curvature / 2,
                      .slope = piece[1],
                      .value = piece[0] / 2,
                      .left = lowest - reach,
                      .right = lowest + reach,
                      .tag = (int32_t)index};
}

/* A tie can hand a piece an interval where another was lowest, and where its key need not hold. */
static void lower_keys_to_envelope(Round *round)
{
    const Envelope *envelope = &round->stepper->envelope;

    for (int k = 0; k < envelope->count; k++) {
        const Parabola *p = &envelope->pieces[k];
        Candidate *candidate = &round->stepper->candidates[p->tag];
        double u = clamp(-p->slope / (2 * p->curvature), p->left, p->right);
        double least = (p->curvature * u + p->slope) * u + p->value;

        candidate->key = clamp(least, round->least, candidate->key);
        host_step(round->host, k);
    }
}

/* On one variable the exact envelope is cheap, and far shorter than what ascent leaves. */
static void keep_by_envelope(Round *round)
{
    Stepper *stepper = round->stepper;
    Envelope *envelope = &stepper->envelope;
    Candidate *candidates = stepper->candidates;
    size_t best = 0;

    envelope->count = 0;
    for (size_t k = 0; k < round->n_candidates; k++) {
        best = candidates[k].key < candidates[best].key ? k : best;
        if (candidates[k].key > round->level)
            continue;
        envelope_reserve(round->host, envelope, envelope->count + 1);

        Parabola parabola = parabola_of(round, k);

        if (parabola.left < parabola.right)
            envelope->pieces[envelope->count++] = parabola;
    }
    envelope_of_any(round->host, envelope, stepper->dominance.tie, &stepper->envelope_scratch);
    lower_keys_to_envelope(round);
    for (int k = -1; k < envelope->count; k++) {
        Candidate *candidate = &candidates[k < 0 ? best : (size_t)envelope->pieces[k].tag];

        if (isinf(candidate->key))
            continue;
        draft_candidate(round, candidate);
        keep_candidate(round, candidate);
        candidate->key = INFINITY;
    }
    round->dropped |= (size_t)round->out->count < round->n_candidates;
}

static void move_piece(const Round *round, int from, int to)
{
    PieceList *out = round->out;

    memmove(out->pieces + (size_t)to * round->size, out->pieces + (size_t)from * round->size,
            round->size * sizeof(double));
    out->labels[to] = out->labels[from];
    host_work(round->host, round->size / 4);
}

/* From the last piece, the least likely to stay. One that goes gives its place to the last. */
static void thin_by_cells(Round *round)
{
    PieceList *out = round->out;

    for (int k = out->count - 1; k > 0; k--) {
        if (may_be_lowest(&round->stepper->cells, out->pieces, out->count, k,
                          round->stepper->dominance.shape, round->level))
            continue;
        move_piece(round, --out->count, k);
        round->dropped = true;
    }
    out->thinned_count = out->count;
}

/* Lowers the floor until the pieces under it fit the room. The first, of least key, stays. */
static void fit_room(Round *round, int room)
{
    Stepper *stepper = round->stepper;
    PieceList *out = round->out;
    int n_kept = 1;

    if (out->count <= room)
        return;
    HOST_RESERVE(round->host, stepper->keys, stepper->keys_capacity, out->count);
    for (int k = 0; k < out->count; k++)
        stepper->keys[k] = out->labels[k].key;
    round->level = lesser(round->level, select_rank(round->host, stepper->keys, out->count, room));
    round->dropped = round->crowded = true;
    for (int k = 1; k < out->count; k++)
        if (out->labels[k].key < round->level)
            move_piece(round, k, n_kept++);
    out->count = n_kept;
}

/* A path through the floor goes on as the best piece's does, so it still names a real solution. */
static void add_floor(Round *round, int index)
{
    Stepper *stepper = round->stepper;
    PieceList *out = round->out;

    HOST_RESERVE(round->host, out->pieces, out->pieces_capacity,
                 (size_t)(out->count + 1) * round->size);

    double *piece = out->pieces + (size_t)out->count * round->size;
    Support floor = support_of(stepper->problem->tree.n + index);

    memcpy(piece, stepper->dominance.shape, round->size * sizeof(double));
    piece[0] = 2 * round->level;
    keep_draft(round,
               (Label){round->level, trace_unite(&stepper->trace, out->labels[0].support, floor)});
}

static void begin_round(Round *round, Stepper *stepper, const Step *step,
                        const PieceList *const inputs[2], PieceList *out)
{
    round->stepper = stepper;
    round->host = stepper->trace.host;
    round->step = step;
    round->size = quadratic_size(step->d);
    round->lambda = step->eliminates ? stepper->problem->variables[step->node].lambda : 0;
    for (int side = 0; side < 2; side++) {
        Mask covers = inputs[side] ? stepper->plan->steps[step->inputs[side]].covers : 0;

        round->inputs[side] = inputs[side];
        round->input_d[side] = places_within(covers, step_domain(step), round->places[side]);
    }
    round->out = out;
    round->n_candidates = 0;
    round->least = round->level = INFINITY;
    round->dropped = round->crowded = false;
    out->count = 0;
    out->thinned_count = greater_int(inputs[0] ? inputs[0]->thinned_count : 0,
                                     inputs[1] ? inputs[1]->thinned_count : 0);
    stepper->dominance.d = step->d;
    stepper->dominance.shape = stepper->plan->shapes + step->shape;
    stepper->dominance.count = 0;
}

StepResult floor_step(Stepper *stepper, int index, const PieceList *const inputs[2],
                      Allowance allowance, PieceList *out)
{
    const Step *step = &stepper->plan->steps[index];
    Round round;

    begin_round(&round, stepper, step, inputs, out);
    offer_all(&round, step->d > 0 ? allowance.height : 0);
    if (!step->prunes)
        return (StepResult){0, out->count, false};
    if (step->d == 1)
        keep_by_envelope(&round);
    else
        keep_by_ascent(&round, step->d > 0 ? 2 * allowance.room : 1);
    out->thinned_count = lesser_int(out->thinned_count, out->count);
    if (step->d == 2 && stepper->adds_floors && out->count > LEAST_TO_THIN &&
        (out->count > GROWTH_TO_THIN * out->thinned_count || out->count > allowance.room))
        thin_by_cells(&round);
    fit_room(&round, allowance.room);
    if (round.dropped && stepper->adds_floors && step->d > 0)
        add_floor(&round, index);
    for (int k = 0; k < out->count; k++) {
        out->pieces[(size_t)k * round.size] -= 2 * round.least;
        out->labels[k].key -= round.least;
    }
    return (StepResult){round.least, out->count, round.crowded};
}
