#include "core/envelope.h"

#include <float.h>

/* p - q, as a polynomial in x - anchor. */
typedef struct Difference {
    double quadratic;
    double linear;
    double constant;
    double anchor;
} Difference;

/* Expanding around the narrower piece keeps its digits when the other is far away and flat. */
static inline Difference subtract(const Parabola *p, const Parabola *q)
{
    double anchor = p->curvature >= q->curvature ? p->anchor : q->anchor;
    double from_p = anchor - p->anchor;
    double from_q = anchor - q->anchor;
    double p_rise = p->curvature * from_p + p->slope;
    double q_rise = q->curvature * from_q + q->slope;

    return (Difference){
        .quadratic = p->curvature - q->curvature,
        .linear = (p_rise + p->curvature * from_p) - (q_rise + q->curvature * from_q),
        .constant = (p->value - q->value) + (p_rise * from_p - q_rise * from_q),
        .anchor = anchor,
    };
}

static inline double difference_at(const Difference *d, double x)
{
    double offset = x - d->anchor;

    return (d->quadratic * offset + d->linear) * offset + d->constant;
}

static inline double discriminant(const Difference *d)
{
    return square(d->linear) - 4 * d->quadratic * d->constant;
}

/* Where d falls through zero; the caller has seen that it does. */
static inline double falling_root(const Difference *d)
{
    double root = sqrt(greater(discriminant(d), 0));
    bool falls_at_anchor = d->linear <= 0;
    double numerator = falls_at_anchor ? 2 * d->constant : -d->linear - root;
    double denominator = falls_at_anchor ? root - d->linear : 2 * d->quadratic;

    return d->anchor + numerator / denominator;
}

/*
 * Settles `next` against the top of the stack, trimming either. Returns true if nothing is left of
 * the top. A later image that wins at some x also wins to the right of it.
 */
static inline bool displaces(Parabola *next, Parabola *top, double kernel_curvature)
{
    Difference d = subtract(next, top);

    if (next->right <= top->left) {
        /* Past its interval an image goes on from its parent's end point, as K curves. */
        double beyond = (kernel_curvature - next->curvature) * square(top->left - next->right);

        if (difference_at(&d, top->left) + beyond < 0)
            return true;
        next->left = next->right;
        return false;
    }

    double low = greater(top->left, next->left);
    double high = lesser(top->right, next->right);

    if (difference_at(&d, high) >= 0) {
        next->left = high;
        return false;
    }

    double crossing = difference_at(&d, low) <= 0 ? low : clamp(falling_root(&d), low, high);

    if (crossing <= top->left)
        return true;
    top->right = next->left = crossing;
    return false;
}

void envelope_of_images(Envelope *images, double kernel_curvature)
{
    Parabola *stack = images->pieces;
    int height = 0;

    for (int i = 0; i < images->count; i++) {
        Parabola next = stack[i];

        while (height > 0 && next.left < stack[height - 1].right &&
               displaces(&next, &stack[height - 1], kernel_curvature))
            height--;
        if (next.left < next.right)
            stack[height++] = next;
    }
    images->count = height;
}

typedef struct Output {
    Parabola *end;
    const Parabola *last_source;
} Output;

static inline void emit(Output *out, const Parabola *source, double left, double right)
{
    if (!(left < right))
        return;
    if (source != out->last_source) {
        *out->end = *source;
        out->end->left = left;
        out->end++;
        out->last_source = source;
    }
    out->end[-1].right = right;
}

static inline void emit_lower(Output *out, const Parabola *p, const Parabola *q, double bias,
                              double left, double right)
{
    Difference d = subtract(p, q);

    d.constant -= bias;

    /* The narrower piece wins between the roots, the wider one outside them. */
    const Parabola *inner = d.quadratic >= 0 ? p : q;
    const Parabola *outer = d.quadratic >= 0 ? q : p;
    double spread = discriminant(&d);

    if (!(spread > 0)) {
        emit(out, d.quadratic == 0 && d.constant <= 0 ? p : outer, left, right);
        return;
    }

    double stable = -(d.linear + copysign(sqrt(spread), d.linear)) / 2;
    double one = stable / d.quadratic;
    double other = d.constant / stable;
    /* Far from zero both roots can round to one number, which must not erase the inner piece. */
    double margin = 2 * DBL_EPSILON * fabs(d.anchor);
    double from = clamp(d.anchor + (lesser(one, other) - margin), left, right);
    double to = clamp(d.anchor + (greater(one, other) + margin), left, right);

    emit(out, outer, left, from);
    emit(out, inner, from, to);
    emit(out, outer, to, right);
}

void envelope_min(Host *host, const Envelope *first, const Envelope *second, double bias,
                  Envelope *out)
{
    /* Each turn of the loop uses up one piece and emits at most four. */
    envelope_reserve(host, out, 4 * (first->count + second->count) + 1);
    host_work(host, first->count + second->count);

    Output output = {out->pieces, NULL};
    double done = -INFINITY;
    int i = 0;
    int j = 0;

    while (i < first->count && j < second->count) {
        const Parabola *p = &first->pieces[i];
        const Parabola *q = &second->pieces[j];
        double both_from = greater(p->left, q->left);
        double both_to = lesser(p->right, q->right);

        if (both_from > done)
            emit(&output, p->left < q->left ? p : q, greater(done, lesser(p->left, q->left)),
                 lesser(both_from, both_to));
        if (both_from < both_to)
            emit_lower(&output, p, q, bias, both_from, both_to);
        done = both_to;
        i += p->right <= done;
        j += q->right <= done;
    }
    for (; i < first->count; i++)
        emit(&output, &first->pieces[i], greater(done, first->pieces[i].left),
             first->pieces[i].right);
    for (; j < second->count; j++)
        emit(&output, &second->pieces[j], greater(done, second->pieces[j].left),
             second->pieces[j].right);
    out->count = (int)(output.end - out->pieces);
}

void envelope_scratch_free(Host *host, EnvelopeScratch *scratch)
{
    for (int level = 0; level < LENGTH_OF(scratch->levels); level++)
        host_free(host, scratch->levels[level].pieces);
    host_free(host, scratch->carried.pieces);
    host_free(host, scratch->merged.pieces);
}

static void merge_level(Host *host, EnvelopeScratch *scratch, int level, double bias)
{
    envelope_min(host, &scratch->levels[level], &scratch->carried, bias, &scratch->merged);
    envelope_swap(&scratch->carried, &scratch->merged);
}

/* Merges like a binary counter, so that each parabola takes part in few merges. */
void envelope_of_any(Host *host, Envelope *parabolas, double bias, EnvelopeScratch *scratch)
{
    Envelope *carried = &scratch->carried;
    unsigned n_runs = 0;

    if (parabolas->count < 2)
        return;
    for (int k = 0; k < parabolas->count; n_runs++) {
        int level = 0;

        carried->count = 0;
        do {
            envelope_reserve(host, carried, carried->count + 1);
            carried->pieces[carried->count++] = parabolas->pieces[k++];
            host_work(host, 1);
        } while (k < parabolas->count &&
                 parabolas->pieces[k].left >= parabolas->pieces[k - 1].right);
        for (; n_runs >> level & 1; level++)
            merge_level(host, scratch, level, bias);
        envelope_swap(&scratch->levels[level], carried);
    }

    int lowest = __builtin_ctz(n_runs);

    envelope_swap(carried, &scratch->levels[lowest]);
    for (int level = lowest + 1; n_runs >> level; level++)
        if (n_runs >> level & 1)
            merge_level(host, scratch, level, bias);
    envelope_swap(parabolas, carried);
}
