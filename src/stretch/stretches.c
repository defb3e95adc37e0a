#include "stretch/stretches.h"

#include "estimate/fitted.h"
#include "stretch/passing.h"

/* Of a block's contrast: its readings must show this much, and a step must make it at once. */
#define CONFIRMED_SHARE 0.6
/* Of its limit, which a younger step must keep to. */
#define LASTING_SHARE 0.7
/* Of a bump's greater side. */
#define LESSER_SIDE 0.33

typedef struct Finder {
    Host *host;
    const Trace *trace;
    bool allows_steps;
    StretchFindings findings;
} Finder;

static void set_aside(Finder *finder, Stretch trouble)
{
    for (int k = trouble.first; k < trouble.end; k++)
        finder->trace->kinds[k] = ROW_OUTLIER;
    host_work(finder->host, trouble.end - trouble.first);
    if (trouble.end > finder->trace->first_open)
        stretches_add(finder->host, &finder->findings.stretches, trouble);
}

static void leave_undecided(Finder *finder, int k)
{
    finder->findings.first_undecided = lesser_int(finder->findings.first_undecided, k);
}

static void add_step(Finder *finder, Stretch step, bool is_undecided)
{
    if (!finder->allows_steps || step.first < finder->trace->first_open)
        return;
    step.end = NO_END;
    finder->trace->kinds[step.first] = ROW_SHIFT;
    stretches_add(finder->host, &finder->findings.stretches, step);
    if (is_undecided)
        leave_undecided(finder, step.first);
}

/* Without limits, it takes the troubles that need none. */
static void follow_shifts(Finder *finder, const Limits *limits)
{
    const Trace *trace = finder->trace;

    for (int k = greater_int(trace->first_open, 1); k < trace->n; k++) {
        Stretch trouble;
        Fate fate = trace->kinds[k] == ROW_SHIFT
                        ? fate_of_step(finder->host, trace, (Step){k, STEP_ROWS}, limits, &trouble)
                        : FATE_STAYS;

        host_step(finder->host, k);
        if (fate == FATE_UNKNOWN && limits)
            leave_undecided(finder, k);
        if (fate != FATE_PASSES)
            continue;
        set_aside(finder, trouble);
        /* The level may not be quite what it was, which is no further edge. */
        if (trouble.end < trace->n && trace->kinds[trouble.end] != ROW_OUTLIER)
            trace->kinds[trouble.end] = ROW_AFTER_GAP;
        k = greater_int(k, trouble.end);
    }
}

static bool has_shift(const Trace *trace, int first, int end)
{
    for (int k = greater_int(first, 0); k < lesser_int(end, trace->n); k++)
        if (begins_level(trace->kinds[k]))
            return true;
    return false;
}

/* The levels of a stretch and of as many readings on either side, `apart` readings from it. */
typedef struct Sides {
    double before;
    double own;
    double after;
} Sides;

static Sides sides_of(Host *host, const Trace *trace, Stretch bump, int length, int apart)
{
    return (Sides){trace_level(host, trace, greater_int(bump.first - 1 - apart, 0), -1, length),
                   trace_level(host, trace, bump.first, 1, bump.end - bump.first),
                   trace_level(host, trace, lesser_int(bump.end + apart, trace->n - 1), 1, length)};
}

/* The corner of a step is none. */
static bool is_bump(Sides sides, double size)
{
    double rise = (sides.own - sides.before) / size;
    double fall = (sides.own - sides.after) / size;

    return rise > greater(CONFIRMED_SHARE, LESSER_SIDE * fall) &&
           fall > greater(CONFIRMED_SHARE, LESSER_SIDE * rise);
}

/* Moves a bump's ends from those of its blocks to where the readings have them. */
static void take_bump(Finder *finder, Stretch bump, int length)
{
    Host *host = finder->host;
    const Trace *trace = finder->trace;
    int middle = (bump.first + bump.end) / 2;
    Sides sides = sides_of(host, trace, bump, length, length / 4);

    if (!is_bump(sides, bump.size))
        return;
    bump.first = middle + 1 -
                 trace_follow(host, trace, middle, -1, sides.before, sides.own - sides.before,
                              2 * length, length);
    bump.end = middle + trace_follow(host, trace, middle, 1, sides.after, sides.own - sides.after,
                                     2 * length, length);
    /* Two shifts that still stand have been followed already. */
    if (has_shift(trace, bump.first - STEP_ROWS, bump.first + STEP_ROWS) &&
        has_shift(trace, bump.end - STEP_ROWS, bump.end + STEP_ROWS))
        return;
    if (bump.first > 0 && bump.first < bump.end && bump.end < trace->n &&
        is_bump(sides_of(host, trace, bump, length, 0), bump.size))
        set_aside(finder, trace_widen(host, trace, bump));
}

/* Whether the step still stands out at the longest length that has passed since. */
static bool has_lasted(const Finder *finder, Stretch step)
{
    const Trace *trace = finder->trace;
    const double *limits = finder->findings.limits.contrast[FIGURE_EDGE];
    int index = N_LENGTHS - 1;

    while (index > 0 && (isinf(limits[index]) || step.first + (BLOCK_ROWS << index) > trace->n))
        index--;
    return trace_jump(finder->host, trace, step.first, BLOCK_ROWS << index) *
               copysign(1, step.size) >
           (index == N_LENGTHS - 1 ? STEP_IN_LIMITS : LASTING_SHARE) * limits[index] *
               trace_deviation(trace, step.first);
}

/* How much of the step the readings themselves make at k, and not their baseline. */
static double share_seen_at(Host *host, const Trace *trace, Stretch step, int k)
{
    if (k < STEP_ROWS || k + 1 >= trace->n || trace->kinds[k] == ROW_OUTLIER)
        return 0;

    double jump = trace_jump(host, trace, k, STEP_ROWS);
    double of_baseline = trace->baseline ? trace->baseline[k + 1] - trace->baseline[k - 2] : 0;

    return lesser(jump / step.size, (jump + of_baseline) / step.size);
}

/* A step that takes a few rows is shown where it is steepest. */
static void take_step(Finder *finder, Stretch step, bool is_undecided)
{
    int middle = step.first;
    double most = share_seen_at(finder->host, finder->trace, step, middle);

    for (int k = middle - STEP_ROWS;
         k <= middle + STEP_ROWS && !(most > 0.5 && step.first == middle); k++) {
        double share = share_seen_at(finder->host, finder->trace, step, k);

        if (share > most) {
            most = share;
            step.first = k;
        }
    }
    if (most > 0.5)
        add_step(finder, step, is_undecided);
}

static void take_edge(Finder *finder, Stretch edge, int length)
{
    Host *host = finder->host;
    const Trace *trace = finder->trace;
    int middle = (edge.first + edge.end) / 2;
    double before = trace_level(host, trace, edge.first - 1, -1, length);
    Stretch trouble;

    if (edge.end + length <= trace->n &&
        fabs(edge.size) / edge.limit < EDGE_IN_RECORDS / NEWEST_EDGE_IN_RECORDS)
        return;
    edge.first =
        middle + 1 - trace_follow(host, trace, middle, -1, before, edge.size, 2 * length, 0);
    if (edge.first <= 0 || edge.first > middle || trace->kinds[edge.first] == ROW_OUTLIER ||
        has_shift(trace, edge.first - length, edge.first + length) ||
        !(trace_jump(host, trace, edge.first, greater_int(STEP_ROWS, length / 4)) / edge.size >
          CONFIRMED_SHARE))
        return;

    Fate fate = fate_of_step(host, trace, (Step){edge.first, greater_int(length / 2, STEP_ROWS)},
                             &finder->findings.limits, &trouble);

    if (fate == FATE_PASSES) {
        set_aside(finder, trouble);
    } else if (has_lasted(finder, edge)) {
        take_step(finder, edge, fate == FATE_UNKNOWN);
    }
}

/* A trouble that the solve has found in part is still one bump. */
static void take_contrasts(Finder *finder, const Blocks *kept, const Blocks *all)
{
    const Limits *limits = &finder->findings.limits;
    Stretches occasions = {0};

    for (int figure = 0; figure < N_FIGURES; figure++)
        for (int index = 0; index < N_LENGTHS; index++) {
            double limit = limits->contrast[figure][index];

            find_contrasts(finder->host, figure == FIGURE_BUMP ? all : kept, figure, index, limit,
                           &occasions);
            for (int k = 0; k < occasions.count; k++) {
                Stretch next = occasions.list[k];

                next.limit *= limit;
                if (fabs(next.size) > limits->anywhere[index])
                    (figure == FIGURE_BUMP ? take_bump : take_edge)(finder, next,
                                                                    BLOCK_ROWS << index);
            }
        }
    host_free(finder->host, occasions.list);
}

/* Wide noise can reach zero on paper, where no reading has ever been. */
static void take_outages(Finder *finder)
{
    const Trace *trace = finder->trace;
    double limit = finder->findings.limits.outage;

    for (int first = greater_int(trace->first_open, 1), end; limit > 0 && first < trace->n;
         first = end + 1) {
        for (end = first; end < trace->n && fabs(trace_height(trace, end, trace->y[end])) < limit;
             end++)
            host_step(finder->host, end);
        host_step(finder->host, end);
        if (end - first < STEP_ROWS)
            continue;

        double before = trace_level(finder->host, trace, first - 1, -1, STEP_ROWS);
        Stretch outage = {first, end, trace->y[first] - before, limit};

        if (!(outage.size < -limit))
            continue;
        /* A counter that starts again grows out of it by degrees. */
        if (end < trace->n &&
            !(trace_height(trace, end, trace_level(finder->host, trace, end, 1, STEP_ROWS)) >
              2 * limit))
            continue;
        if (end < trace->n && end - first <= trace->longest)
            set_aside(finder, outage);
        else if (!has_shift(trace, first - STEP_ROWS, first + STEP_ROWS))
            add_step(finder, outage, end - first <= trace->longest);
        else if (end - first <= trace->longest)
            leave_undecided(finder, first);
    }
}

StretchFindings find_stretches(Host *host, const Trace *trace, const Limits *limits,
                               Strictness strictness, bool allows_steps)
{
    Finder finder = {host, trace, allows_steps, {.first_undecided = trace->n}};

    follow_shifts(&finder, NULL);

    Blocks kept = blocks_of(host, trace, false);
    Blocks all = blocks_of(host, trace, true);

    finder.findings.limits = limits ? *limits : limits_of(host, trace, &kept, strictness);
    follow_shifts(&finder, &finder.findings.limits);
    take_outages(&finder);
    take_contrasts(&finder, &kept, &all);
    blocks_free(host, &kept);
    blocks_free(host, &all);
    return finder.findings;
}
