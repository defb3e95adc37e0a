#include "stretch/passing.h"

#define HOME_ROWS 15
/* Of a trouble's size: within this the readings are back, or within twice this on the other side.
 */
#define BACK_SHARE 0.35
/* A level that the readings around have more often than this is a habit, as when a machine is on.
 */
#define HABIT_SHARE 0.2

/* A trouble is also the lesser part of what is seen. */
static bool is_rare(Host *host, const Trace *trace, Stretch trouble, double home)
{
    int from = greater_int(trouble.first - trace->longest, 0);
    int to = lesser_int(trouble.end + trace->longest, trace->n);
    int length = trouble.end - trouble.first;
    int n_around = to - from - length;
    int n_alike = 0;

    for (int k = from; k < to; k++)
        n_alike += (k < trouble.first || k >= trouble.end) &&
                   (trace->y[k] - home) * copysign(2, trouble.size) > fabs(trouble.size);
    host_work(host, to - from);
    return n_around >= length && n_alike <= HABIT_SHARE * n_around;
}

/* Whether the readings from `beyond` on have made half of the way back at once. */
static bool has_sharp_side(Host *host, const Trace *trace, int beyond, int way, int span,
                           double size)
{
    if (beyond < 0 || beyond >= trace->n)
        return false;

    double inside = trace_level(host, trace, beyond - way, -way, span);
    double outside = trace_level(host, trace, beyond, way, span);

    return (inside - (isnan(outside) ? trace->y[beyond] : outside)) / size > 0.5;
}

/* The trouble would begin at `from` and go that way. */
static Fate fate_that_way(Host *host, const Trace *trace, int from, int way, int span,
                          const Limits *limits, Stretch *trouble)
{
    double home = trace_level(host, trace, from - way, -way, greater_int(HOME_ROWS, span));
    double size = trace_level(host, trace, from, way, span) - home;
    int length = 0;

    /* The second pass knows the size of the whole, which may have deepened or eased. */
    for (int pass = 0; pass < 2 && fabs(size) > 0; pass++) {
        length = trace_follow(host, trace, from, way, home, size, 2 * trace->longest, 0);

        double whole = trace_level(host, trace, from, way, length) - home;

        size = whole / size > 0 ? whole : 0;
    }

    int first = way > 0 ? from : from + 1 - length;
    Stretch found = {first, first + length, size, 0};

    if (!(fabs(size) > 0) || length > trace->longest)
        return FATE_STAYS;

    bool may_yet_pass = way > 0 && first + trace->longest >= trace->n;

    if (!is_rare(host, trace, found, home))
        return FATE_STAYS;

    bool is_sharp = has_sharp_side(host, trace, from + way * length, way, span, size);

    found = trace_widen(host, trace, found);

    int beyond = way > 0 ? found.end : found.first - 1;
    int n_beyond = way > 0 ? trace->n - beyond : beyond + 1;
    double after = trace_level(host, trace, beyond, way, greater_int(span, length / 2));

    /* The first readings that are back are outliers to a solve that has followed the step. */
    if (isnan(after) && n_beyond > 0)
        after = trace->y[beyond];

    double left = (after - home) / size;
    /* One reading shows that an outage is over, but a mild trouble needs several. */
    bool is_shown = n_beyond >= length ||
                    fabs(size) * sqrt(n_beyond) > trace->reach * trace_deviation(trace, from);

    if (!(left < BACK_SHARE && left > -2 * BACK_SHARE && is_shown))
        return may_yet_pass ? FATE_UNKNOWN : FATE_STAYS;
    /* Only the readings after a recovery show that it was one. */
    if (!is_sharp && !(limits && fabs(size) > limits_for(limits, length) &&
                       (way > 0 || 2 * (trace->n - from) > length)))
        return may_yet_pass ? FATE_UNKNOWN : FATE_STAYS;
    *trouble = found;
    return FATE_PASSES;
}

Fate fate_of_step(Host *host, const Trace *trace, Step step, const Limits *limits, Stretch *trouble)
{
    Fate fate = fate_that_way(host, trace, step.first, 1, step.span, limits, trouble);

    return fate != FATE_PASSES && fate_that_way(host, trace, step.first - 1, -1, step.span, limits,
                                                trouble) == FATE_PASSES
               ? FATE_PASSES
               : fate;
}
