#include "miqp/lines.h"

#include <string.h>

/* Writes lines->fresh to the pool from `start` on. */
static Line keep_fresh(Lines *lines, int start, Support at_zero)
{
    Host *host = lines->trace->host;

    envelope_reserve(host, &lines->pool, start + lines->fresh.count);
    for (int k = 0; k < lines->fresh.count; k++) {
        lines->pool.pieces[start + k] = lines->fresh.pieces[k];
        host_step(host, k);
    }
    return (Line){start, lines->fresh.count, at_zero};
}

/* The sum goes to `start`, which is not after `a`. It has no more pieces than both together. */
static Line add_lines(Lines *lines, Line a, Line b, int start)
{
    Trace *trace = lines->trace;
    Envelope *sum = &lines->fresh;

    sum->count = 0;
    envelope_reserve(trace->host, sum, a.count + b.count);
    for (int i = 0, j = 0; i < a.count && j < b.count;) {
        const Parabola *p = &lines->pool.pieces[a.start + i];
        const Parabola *q = &lines->pool.pieces[b.start + j];
        double left = greater(p->left, q->left);
        double right = lesser(p->right, q->right);

        if (left < right)
            sum->pieces[sum->count++] = (Parabola){
                .curvature = p->curvature + q->curvature,
                .slope = p->slope + q->slope,
                .value = p->value + q->value,
                .left = left,
                .right = right,
                .tag = trace_unite(trace, p->tag, q->tag),
            };
        i += p->right <= right;
        j += q->right <= right;
        host_work(trace->host, 1);
    }
    return keep_fresh(lines, start, trace_unite(trace, a.at_zero, b.at_zero));
}

static void push_zero(Lines *lines)
{
    Host *host = lines->trace->host;

    HOST_RESERVE(host, lines->stack, lines->capacity, lines->height + 1);
    envelope_reserve(host, &lines->pool, lines->pool.count + 1);
    lines->stack[lines->height++] = (Line){lines->pool.count, 1, 0};
    lines->pool.pieces[lines->pool.count++] = (Parabola){.left = -INFINITY, .right = INFINITY};
}

/* In pairs, round by round: one at a time would be quadratic in the degree. */
void lines_sum(Lines *lines, int count)
{
    if (count == 0) {
        push_zero(lines);
        return;
    }

    Line *terms = lines->stack + lines->height - count;

    lines->height -= count - 1;
    for (; count > 1; count = (count + 1) / 2) {
        int start = terms[0].start;

        for (int k = 0; k + 1 < count; k += 2) {
            terms[k / 2] = add_lines(lines, terms[k], terms[k + 1], start);
            start += terms[k / 2].count;
        }
        if (count % 2)
            terms[count / 2] = terms[count - 1];
    }
    lines->pool.count = terms[0].start + terms[0].count;
}

static Line pop(Lines *lines)
{
    Line line = lines->stack[--lines->height];

    lines->pool.count = line.start;
    return line;
}

/* Adds a parabola in the last of its d variables to f. */
static void add_parabola(double *f, int d, const Parabola *parabola)
{
    f[0] += 2 * parabola->value;
    f[quadratic_size(d - 1)] += parabola->slope;
    f[quadratic_size(d) - 1] += 2 * parabola->curvature;
}

void lines_pop_as_states(Lines *lines, const Variable *variable, int d, States *out)
{
    Host *host = lines->trace->host;
    Line line = pop(lines);
    size_t bytes = quadratic_size(d) * sizeof(double);

    states_clear(out, d, bit(d - 1));
    for (int k = 0; k < line.count; k++) {
        const Parabola *parabola = &lines->pool.pieces[line.start + k];

        add_parabola(memset(states_add_piece(host, out, parabola->tag), 0, bytes), d, parabola);
        states_add(host, out, bit(d - 1));
    }
    if (variable->lambda > 0) {
        memset(states_add_piece(host, out, line.at_zero), 0, bytes);
        states_add(host, out, 0);
    }
}

/* The new line while its parabolas are found. */
typedef struct Draft {
    Lines *lines;
    const Variable *next; /* its variable, or NULL at a root */
    const double *rest;   /* slope, curvature and radius at [1], [2] and [3] */
    double at_zero;
    Support zero_parts[2];
} Draft;

typedef struct Span {
    double left;
    double right;
} Span;

static const Span everywhere = {-INFINITY, INFINITY};

/* Takes a piece f in one variable, which can be optimal only within the span. */
static inline void offer(Draft *draft, const double *f, Span span, Support a, Support b)
{
    if (f[0] / 2 < draft->at_zero) {
        draft->at_zero = f[0] / 2;
        draft->zero_parts[0] = a;
        draft->zero_parts[1] = b;
    }
    if (!draft->next)
        return;

    /* As in region.h. A piece is cut down to its region, which keeps envelopes short. */
    double inverse = 1 / (f[2] + draft->rest[2]);
    double centre = -(f[1] + draft->rest[1]) * inverse;
    double radius = (draft->rest[3] * (1 + REGION_SAFETY) + draft->next->rounding) * inverse +
                    REGION_SAFETY * fabs(centre) + draft->next->blur;
    double left = greater(centre - radius, span.left);
    double right = lesser(centre + radius, span.right);
    double least = least_size(draft->next, 1 + f[2]);
    Lines *lines = draft->lines;

    left = left > -least ? greater(left, least) : left;
    right = right < least ? lesser(right, -least) : right;
    if (!(left < right))
        return;
    envelope_reserve(lines->trace->host, &lines->fresh, lines->fresh.count + 1);
    lines->fresh.pieces[lines->fresh.count++] = (Parabola){
        .curvature = f[2] / 2,
        .slope = f[1],
        .value = f[0] / 2,
        .left = left,
        .right = right,
        .tag = trace_unite(lines->trace, a, b),
    };
}

/*
 * Where the best value of the node lies within the parabola's interval, given the node's row of the
 * bag. The margin is far more than rounding or a merged tie can move that value.
 */
static inline Span image_of(const double row[3], const Parabola *parabola, double blur)
{
    double reach = greater(fabs(parabola->left), fabs(parabola->right));
    double margin = REGION_SAFETY * (fabs(row[0]) + reach) + blur;
    double from = -(row[0] + row[2] * parabola->left - margin) / row[1];
    double to = -(row[0] + row[2] * parabola->right + margin) / row[1];

    return row[1] == 0 ? everywhere : (Span){lesser(from, to), greater(from, to)};
}

static void offer_kernel(Draft *draft, const Problem *problem, int node, Line line,
                         const double *kernel, Support support)
{
    int d = separator_size(&problem->tree, node);
    double lambda = problem->variables[node].lambda;
    double blur = problem->variables[node].blur + 100 * sqrt(problem->tie);
    double bag[6];

    memcpy(bag, kernel, sizeof(bag));
    if (lambda > 0)
        offer(draft, bag, everywhere, support, line.at_zero);
    problem_add_terms(problem, node, bag);
    bag[0] += 2 * lambda;
    support = trace_unite(draft->lines->trace, support, support_of(node));
    for (int k = 0; k < line.count; k++) {
        const Parabola *parabola = &draft->lines->pool.pieces[line.start + k];
        double f[6];

        add_parabola(memcpy(f, bag, sizeof(f)), d + 1, parabola);

        Span span = d == 1 ? image_of(f + quadratic_size(1), parabola, blur) : everywhere;

        quadratic_minimise_last(f, f, d);
        offer(draft, f, span, support, parabola->tag);
        host_work(draft->lines->trace->host, 4);
    }
}

LineStep lines_eliminate(Lines *lines, const Problem *problem, int node, const States *kernels,
                         const Stored *rest)
{
    static const double no_kernel[6];
    Trace *trace = lines->trace;
    Line line = pop(lines);
    Draft draft = {.lines = lines, .at_zero = INFINITY};

    if (rest) {
        draft.next = &problem->variables[separator_of(&problem->tree, node)[0]];
        draft.rest = rest->numbers;
    }
    lines->fresh.count = 0;
    if (!kernels)
        offer_kernel(&draft, problem, node, line, no_kernel, 0);
    for (int k = 0; kernels && k < kernels->n_pieces; k++)
        offer_kernel(&draft, problem, node, line, states_piece(kernels, k), kernels->supports[k]);
    envelope_of_any(trace->host, &lines->fresh, problem->tie, &lines->scratch);
    for (int k = 0; k < lines->fresh.count; k++)
        lines->fresh.pieces[k].value -= draft.at_zero;

    Support *parts = draft.zero_parts;

    lines->stack[lines->height++] =
        keep_fresh(lines, line.start, trace_unite(trace, parts[0], parts[1]));
    lines->pool.count = line.start + lines->fresh.count;
    return (LineStep){draft.at_zero, greater_int(lines->fresh.count, 1)};
}
