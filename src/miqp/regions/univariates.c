#include "miqp/regions/univariates.h"

#include <string.h>

/* Writes univariates->fresh to the pool from `start` on. */
static Univariate keep_fresh(Univariates *univariates, int start, Support at_zero)
{
    Host *host = univariates->trace->host;

    envelope_reserve(host, &univariates->pool, start + univariates->fresh.count);
    for (int k = 0; k < univariates->fresh.count; k++) {
        univariates->pool.pieces[start + k] = univariates->fresh.pieces[k];
        host_step(host, k);
    }
    return (Univariate){start, univariates->fresh.count, at_zero};
}

/* The sum goes to `start`, which is not after `a`. It has no more pieces than both together. */
static Univariate add_univariates(Univariates *univariates, Univariate a, Univariate b, int start)
{
    Trace *trace = univariates->trace;
    Envelope *sum = &univariates->fresh;

    sum->count = 0;
    envelope_reserve(trace->host, sum, a.count + b.count);
    for (int i = 0, j = 0; i < a.count && j < b.count;) {
        const Parabola *p = &univariates->pool.pieces[a.start + i];
        const Parabola *q = &univariates->pool.pieces[b.start + j];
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
    return keep_fresh(univariates, start, trace_unite(trace, a.at_zero, b.at_zero));
}

static void push_zero(Univariates *univariates)
{
    Host *host = univariates->trace->host;

    HOST_RESERVE(host, univariates->stack, univariates->capacity, univariates->height + 1);
    envelope_reserve(host, &univariates->pool, univariates->pool.count + 1);
    univariates->stack[univariates->height++] = (Univariate){univariates->pool.count, 1, 0};
    univariates->pool.pieces[univariates->pool.count++] =
        (Parabola){.left = -INFINITY, .right = INFINITY};
}

/* In pairs, round by round: one at a time would be quadratic in the degree. */
void univariates_sum(Univariates *univariates, int count)
{
    if (count == 0) {
        push_zero(univariates);
        return;
    }

    Univariate *terms = univariates->stack + univariates->height - count;

    univariates->height -= count - 1;
    for (; count > 1; count = (count + 1) / 2) {
        int start = terms[0].start;

        for (int k = 0; k + 1 < count; k += 2) {
            terms[k / 2] = add_univariates(univariates, terms[k], terms[k + 1], start);
            start += terms[k / 2].count;
        }
        if (count % 2)
            terms[count / 2] = terms[count - 1];
    }
    univariates->pool.count = terms[0].start + terms[0].count;
}

static Univariate pop(Univariates *univariates)
{
    Univariate function = univariates->stack[--univariates->height];

    univariates->pool.count = function.start;
    return function;
}

/* Adds a parabola in the last of its d variables to f. */
static void add_parabola(double *f, int d, const Parabola *parabola)
{
    f[0] += 2 * parabola->value;
    f[quadratic_size(d - 1)] += parabola->slope;
    f[quadratic_size(d) - 1] += 2 * parabola->curvature;
}

void univariates_pop_as_states(Univariates *univariates, const Variable *variable, int d,
                               States *out)
{
    Host *host = univariates->trace->host;
    Univariate function = pop(univariates);
    size_t bytes = quadratic_size(d) * sizeof(double);

    states_clear(out, d, bit(d - 1));
    for (int k = 0; k < function.count; k++) {
        const Parabola *parabola = &univariates->pool.pieces[function.start + k];

        add_parabola(memset(states_add_piece(host, out, parabola->tag), 0, bytes), d, parabola);
        states_add(host, out, bit(d - 1));
    }
    if (variable->lambda > 0) {
        memset(states_add_piece(host, out, function.at_zero), 0, bytes);
        states_add(host, out, 0);
    }
}

/* The new function while its parabolas are found. */
typedef struct Draft {
    Univariates *univariates;
    const Variable *next;     /* its variable, or NULL at a root */
    const double *complement; /* slope, curvature and radius at [1], [2] and [3] */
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
    double inverse = 1 / (f[2] + draft->complement[2]);
    double centre = -(f[1] + draft->complement[1]) * inverse;
    double radius = (draft->complement[3] * (1 + REGION_SAFETY) + draft->next->rounding) * inverse +
                    REGION_SAFETY * fabs(centre) + draft->next->root_error;
    double left = greater(centre - radius, span.left);
    double right = lesser(centre + radius, span.right);
    double least = least_size(draft->next, 1 + f[2]);
    Univariates *univariates = draft->univariates;

    left = left > -least ? greater(left, least) : left;
    right = right < least ? lesser(right, -least) : right;
    if (!(left < right))
        return;
    envelope_reserve(univariates->trace->host, &univariates->fresh, univariates->fresh.count + 1);
    univariates->fresh.pieces[univariates->fresh.count++] = (Parabola){
        .curvature = f[2] / 2,
        .slope = f[1],
        .value = f[0] / 2,
        .left = left,
        .right = right,
        .tag = trace_unite(univariates->trace, a, b),
    };
}

/*
 * Where the best value of the node lies within the parabola's interval, given the node's row of the
 * bag. The margin is far more than rounding or a merged tie can move that value.
 */
static inline Span image_of(const double row[3], const Parabola *parabola, double root_error)
{
    double reach = greater(fabs(parabola->left), fabs(parabola->right));
    double margin = REGION_SAFETY * (fabs(row[0]) + reach) + root_error;
    double from = -(row[0] + row[2] * parabola->left - margin) / row[1];
    double to = -(row[0] + row[2] * parabola->right + margin) / row[1];

    return row[1] == 0 ? everywhere : (Span){lesser(from, to), greater(from, to)};
}

static void offer_kernel(Draft *draft, const Problem *problem, int node, Univariate function,
                         const double *kernel, Support support)
{
    int d = separator_size(&problem->tree, node);
    double lambda = problem->variables[node].lambda;
    double root_error = problem->variables[node].root_error + 100 * sqrt(problem->tie);
    double bag[6];

    memcpy(bag, kernel, sizeof(bag));
    if (lambda > 0)
        offer(draft, bag, everywhere, support, function.at_zero);
    problem_add_terms(problem, node, bag);
    bag[0] += 2 * lambda;
    support = trace_unite(draft->univariates->trace, support, support_of(node));
    for (int k = 0; k < function.count; k++) {
        const Parabola *parabola = &draft->univariates->pool.pieces[function.start + k];
        double f[6];

        add_parabola(memcpy(f, bag, sizeof(f)), d + 1, parabola);

        Span span = d == 1 ? image_of(f + quadratic_size(1), parabola, root_error) : everywhere;

        quadratic_minimise_last(f, f, d);
        offer(draft, f, span, support, parabola->tag);
        host_work(draft->univariates->trace->host, 4);
    }
}

UnivariateStep univariates_eliminate(Univariates *univariates, const Problem *problem, int node,
                                     const States *kernels, const Stored *complement)
{
    static const double no_kernel[6];
    Trace *trace = univariates->trace;
    Univariate function = pop(univariates);
    Draft draft = {.univariates = univariates, .at_zero = INFINITY};

    if (complement) {
        draft.next = &problem->variables[separator_of(&problem->tree, node)[0]];
        draft.complement = complement->numbers;
    }
    univariates->fresh.count = 0;
    if (!kernels)
        offer_kernel(&draft, problem, node, function, no_kernel, 0);
    for (int k = 0; kernels && k < kernels->n_pieces; k++)
        offer_kernel(&draft, problem, node, function, states_piece(kernels, k),
                     kernels->supports[k]);
    envelope_of_any(trace->host, &univariates->fresh, problem->tie, &univariates->scratch);
    for (int k = 0; k < univariates->fresh.count; k++)
        univariates->fresh.pieces[k].value -= draft.at_zero;

    Support *parts = draft.zero_parts;

    univariates->stack[univariates->height++] =
        keep_fresh(univariates, function.start, trace_unite(trace, parts[0], parts[1]));
    univariates->pool.count = function.start + univariates->fresh.count;
    return (UnivariateStep){draft.at_zero, greater_int(univariates->fresh.count, 1)};
}
