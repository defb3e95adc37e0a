/*
 * Windows are found in each stretch of periods. As with a profile, a pass has earlier ones for its
 * peers where there are enough, so it never explains itself and a new habit is flagged at first.
 */
#include "estimate/seasons/jobs.h"

#include "core/numbers.h"
#include "core/order.h"
#include "estimate/seasons/peers.h"

#define PERIODS_PER_STRETCH 32
#define NOISE_SAMPLE 1024
/* In deviations of one row's noise. */
#define LEAST_EDGE 5
#define NORMAL_QUARTILE 0.6745

/* Some periods of a series, and the passes that begin in them. */
typedef struct Stretch {
    Schedule schedule; /* the windows alone */
    Pass *passes;
    Measure *measures;
    int count;
} Stretch;

Edges edges_of(Host *host, const Moves *moves)
{
    const Readings *readings = moves->readings;
    double deviation = moves_spread(host, moves, 0, readings->n_rows, 1, NOISE_SAMPLE).peak;
    Edges edges = {*moves, .least = LEAST_EDGE * greater(deviation, readings->quantum * M_SQRT1_2)};
    int capacity = 0;

    for (int k = 1; edges.least > 0 && k < readings->n_rows; k++) {
        if (fabs(moves->rest[readings->rows[k]] - moves->rest[readings->rows[k - 1]]) >
            edges.least * M_SQRT2) {
            HOST_RESERVE(host, edges.rows, capacity, edges.count + 1);
            edges.rows[edges.count++] = readings->rows[k];
        }
        host_step(host, k);
    }
    return edges;
}

static int64_t bin_of_row(const Readings *readings, const Cycle *cycle, int t)
{
    return cycle_bin(cycle, cycle->season.by_time ? readings->local[t] : t);
}

static int edges_before(const Edges *edges, int t)
{
    int low = 0;

    for (int high = edges->count; low < high;) {
        int middle = low + (high - low) / 2;

        if (edges->rows[middle] < t)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static Windows windows_in(Host *host, const Readings *readings, const Cycle *cycle,
                          const Edges *edges, int first, int end)
{
    int skipped = edges_before(edges, first);
    int count = edges_before(edges, end) - skipped;

    host_work(host, 32);
    if (count < FEWEST_RECURRENCES)
        return (Windows){0};

    int64_t *bins = HOST_NEW(host, int64_t, count);
    double span =
        (double)bin_of_row(readings, cycle, end - 1) - (double)bin_of_row(readings, cycle, first);

    for (int k = 0; k < count; k++) {
        bins[k] = bin_of_row(readings, cycle, edges->rows[skipped + k]);
        host_work(host, 4);
    }

    Windows windows =
        windows_find(host, bins, count, cycle->n_bins, greater(span / cycle->n_bins, 1));

    host_free(host, bins);
    return windows;
}

static Measure measure_pass(Host *host, const Track *track, Pass pass)
{
    double before = track_level_before(host, track, pass.first);
    double after = track_level_from(host, track, pass.end);
    Measure measure = {.step = isnan(after - before) ? 0 : after - before,
                       .at_weekend = pass_is_at_weekend(track, &pass)};

    double level = (isnan(before) ? after : before) + track->steps;
    for (int t = pass.first; t < pass.end; t++) {
        double excess = pass_excess(track, &pass, t) - level;

        measure.lowest = lesser(excess, measure.lowest);
        measure.highest = greater(excess, measure.highest);
        host_work(host, 8);
    }
    for (int t = pass.first; t < pass.end; t++) {
        int bin = (int)clamp((double)(track->bins[t] - pass.seen.start), 0, pass.n_bins - 1);

        if (2 * fabs(pass_excess(track, &pass, t) - level) >= peak_of(&measure)) {
            measure.active.first = measure.active.n_bins ? measure.active.first : bin;
            measure.active.n_bins = greater_int(bin - measure.active.first + 1, 1);
            measure.n_active++;
        }
        host_step(host, t);
    }
    return measure;
}

/* Where a row next to the window is lacking, the seasons are taken to rise as they last did. */
static void build_bridge(const Track *track, double *rise, Pass *pass)
{
    if (!track->seasons)
        return;

    bool has_before = pass->first > 0 && track->bins[pass->first - 1] >= pass->seen.start - 2;
    bool has_after =
        pass->end < track->n && track->bins[pass->end] <= pass->seen.start + pass->n_bins + 1;
    double before = track->seasons[pass->first - has_before];
    double after = has_after ? track->seasons[pass->end] : before + *rise;

    *rise = has_before && has_after ? after - before : *rise;
    pass->bridge[0] = has_before ? before : after - *rise;
    pass->bridge[1] = after;
    pass->is_cut_off = !has_before;
}

static void measure_stretch(Host *host, const Track *track, int first, int end, Stretch *stretch)
{
    double rises[MAX_WINDOWS] = {0};
    int capacity = 0;

    stretch->count = 0;
    for (Pass pass = track_next_pass(host, track, &stretch->schedule, first, end); pass.first < end;
         pass = track_next_pass(host, track, &stretch->schedule, pass.end, end)) {
        build_bridge(track, &rises[pass.job], &pass);
        HOST_RESERVE(host, stretch->passes, capacity, stretch->count + 1);
        stretch->passes[stretch->count++] = pass;
    }
    stretch->measures = host_resize(host, stretch->measures, capacity + 1, sizeof(Measure));
    for (int k = 0; k < stretch->count; k++)
        stretch->measures[k] = measure_pass(host, track, stretch->passes[k]);
}

/* Of the pass at `own`, which may be the one after the last. */
static Peers peers_of(Host *host, const Stretch *stretch, int job, int own)
{
    Peers peers = {0};

    for (int i = 1; i <= stretch->count && peers.count < PEERS; i++) {
        int k = i <= own ? own - i : i;

        if (k < stretch->count && stretch->passes[k].job == job)
            peers.list[peers.count++] = &stretch->measures[k];
        host_work(host, 1);
    }
    return peers;
}

/* As the pass at `own` should be, or the one after the last. */
static PeriodicJob job_in(Host *host, const Stretch *stretch, int job, int own)
{
    Peers peers = peers_of(host, stretch, job, own);

    return job_of(host, &peers, &stretch->schedule.jobs[job]);
}

/* A job whose time varies will come a little outside the times seen so far. */
static bool widen_windows(Host *host, const Stretch *stretch, int n_bins, Schedule *widened)
{
    const Schedule *found = &stretch->schedule;
    bool has_jobs = false;

    widened->count = 0;
    for (int k = 0; k < found->count; k++) {
        Window window = found->jobs[k].window;
        Window before = found->jobs[(k + found->count - 1) % found->count].window;
        Window after = found->jobs[(k + 1) % found->count].window;
        PeriodicJob job = job_in(host, stretch, k, stretch->count);
        int margin = job.peak != 0 ? (window.n_bins - job.usual.n_bins + 2) / 3 : 0;
        int early = lesser_int(
            margin, (int)floor_mod(window.first - before.first - before.n_bins, n_bins) / 2);
        int late = lesser_int(
            margin, (int)floor_mod(after.first - window.first - window.n_bins, n_bins) / 2);

        has_jobs |= job.peak != 0;
        widened->jobs[k] = found->jobs[k];
        widened->jobs[widened->count++].window =
            (Window){(int)floor_mod(window.first - early, n_bins), early + window.n_bins + late};
    }
    return has_jobs;
}

/* The deviation that the median move over `lag` readings shows, in the rows first..end-1. */
static double deviation_over(Host *host, const Moves *moves, int lag, int first, int end)
{
    const Readings *readings = moves->readings;
    int from = (int)((int64_t)first * readings->n_rows / readings->timeline.n);
    int n_moves = (int)((int64_t)end * readings->n_rows / readings->timeline.n) - lag - from;
    int count = lesser_int(n_moves, SIZE_SAMPLE);
    double sizes[SIZE_SAMPLE];

    for (int k = 0; k < count; k++)
        sizes[k] = move_at(moves, from + spread_out(k, count, n_moves), lag);
    return count > 0 ? select_median(host, sizes, count) / NORMAL_QUARTILE : 0;
}

/* A job must stand out from how the level wanders elsewhere, over as many rows as its window. */
static Stretch stretch_with(Host *host, const Edges *edges, const Windows *windows, int first,
                            int end)
{
    Stretch stretch = {.schedule.count = windows->count};

    for (int k = 0; k < windows->count; k++) {
        double wander = deviation_over(host, &edges->moves, windows->list[k].n_bins, first, end);

        stretch.schedule.jobs[k] =
            (PeriodicJob){windows->list[k], .noise = greater(edges->least, LEAST_EDGE * wander)};
    }
    return stretch;
}

static int count_stretches(const Readings *readings, const Cycle *cycle)
{
    int n = readings->timeline.n;

    return cycle->n_bins > 0 ? greater_int(n / cycle->n_bins / PERIODS_PER_STRETCH, 1) : 0;
}

/* Fills in bins[n] for a stretch and the rows around it, and returns the row after those. */
static int place_rows(Host *host, const Readings *readings, const Cycle *cycle, int first, int end,
                      int64_t *bins)
{
    int last = (int)lesser(readings->timeline.n, (double)end + cycle->n_bins + JOB_LEVEL_ROWS);

    for (int t = greater_int(first - 1, 0); t < last; t++) {
        bins[t] = bin_of_row(readings, cycle, t);
        host_work(host, 2);
    }
    return last;
}

static void stretch_free(Host *host, const Stretch *stretch)
{
    host_free(host, stretch->passes);
    host_free(host, stretch->measures);
}

/* The rows first..end-1 with their windows widened and measured. It has no passes without a job. */
static Stretch stretch_of(Host *host, const Edges *edges, const Windows *windows,
                          const Track *track, int first, int end)
{
    Stretch stretch = stretch_with(host, edges, windows, first, end);
    Schedule widened;

    measure_stretch(host, track, first, end, &stretch);
    if (widen_windows(host, &stretch, track->cycle->n_bins, &widened)) {
        stretch.schedule = widened;
        measure_stretch(host, track, first, end, &stretch);
    } else {
        stretch.count = stretch.schedule.count = 0;
    }
    return stretch;
}

bool jobs_exist(Host *host, Season season, const Edges *edges, const double *seasons)
{
    if (edges->count < FEWEST_RECURRENCES)
        return false;

    const Readings *readings = edges->moves.readings;
    Cycle cycle = cycle_of(readings, season);
    int n = readings->timeline.n;
    int n_stretches = count_stretches(readings, &cycle);
    int first = n_stretches > 0 ? (int)((n_stretches - 1) * (int64_t)n / n_stretches) : n;
    Windows windows = windows_in(host, readings, &cycle, edges, first, n);

    if (windows.count == 0)
        return false;

    int64_t *bins = HOST_NEW(host, int64_t, n);
    Track track = {&cycle,  place_rows(host, readings, &cycle, first, n, bins),
                   0,       bins,
                   seasons, .rest = (double *)edges->moves.rest};
    Stretch stretch = stretch_of(host, edges, &windows, &track, first, n);

    stretch_free(host, &stretch);
    host_free(host, bins);
    return stretch.count > 0;
}

/* The noise may grow with the seasons, and a job that is missed must not bring its own. */
static void bridge_seasons(Host *host, const Track *track, const Pass *pass, double *seasons)
{
    for (int t = pass->first; t < pass->end; t++) {
        double bridge = pass_bridge(pass, track->bins[t]);

        track->baseline[t] += seasons[t] - bridge;
        seasons[t] = bridge;
        host_work(host, 2);
    }
}

static Schedule schedule_after(Host *host, const Stretch *stretch)
{
    Schedule schedule = {0};

    for (int k = 0; k < stretch->schedule.count; k++) {
        schedule.jobs[schedule.count] = job_in(host, stretch, k, stretch->count);
        schedule.count += schedule.jobs[schedule.count].peak != 0;
    }
    return schedule;
}

JobsAhead jobs_follow(Host *host, const Cycle *cycle, const Edges *edges, double *seasons,
                      double *rest, double **baseline)
{
    const Readings *readings = edges->moves.readings;
    int n = readings->timeline.n;
    int n_stretches = count_stretches(readings, cycle);
    Track track = {.cycle = cycle, .seasons = seasons, .rest = rest, .baseline = *baseline};
    JobsAhead ahead = {0};
    int64_t *bins = NULL;
    int capacity = 0;

    for (int64_t part = 0; part < n_stretches; part++) {
        int first = greater_int((int)(part * n / n_stretches), track.n_stepped);
        int end = (int)((part + 1) * n / n_stretches);
        Windows windows = windows_in(host, readings, cycle, edges, first, end);

        if (windows.count == 0)
            continue;
        track.bins = bins = bins ? bins : HOST_NEW(host, int64_t, n);
        track.n = place_rows(host, readings, cycle, first, end, bins);
        track_step_until(host, &track, first);

        Stretch stretch = stretch_of(host, edges, &windows, &track, first, end);

        for (int k = 0; k < stretch.count; k++) {
            PeriodicJob job = job_in(host, &stretch, stretch.passes[k].job, k);

            if (job.peak == 0)
                continue;
            if (!*baseline)
                track.baseline = *baseline = HOST_NEW_ZEROED(host, double, n);
            HOST_RESERVE(host, ahead.passes, capacity, ahead.n_passes + 1);
            ahead.passes[ahead.n_passes++] = job_follow(host, &job, stretch.passes[k], n, &track);
            bridge_seasons(host, &track, &stretch.passes[k], seasons);
        }
        if (end == n)
            ahead.schedule = schedule_after(host, &stretch);
        stretch_free(host, &stretch);
    }
    track_step_until(host, &track, n);
    host_free(host, bins);
    return ahead;
}
