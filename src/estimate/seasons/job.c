#include "estimate/seasons/job.h"

#include <math.h>

#include "core/numbers.h"
#include "core/order.h"

int track_window_end(Host *host, const Track *track, Window window, int64_t start, int from)
{
    while (from < track->n && track->bins[from] < start + window.n_bins)
        host_step(host, from++);
    return from;
}

Pass track_next_pass(Host *host, const Track *track, const Schedule *schedule, int from, int until)
{
    for (int t = from; t < until;) {
        int64_t next_start = INT64_MAX;

        for (int k = 0; k < schedule->count; k++) {
            Window window = schedule->jobs[k].window;
            int64_t start =
                track->bins[t] - floor_mod(track->bins[t] - window.first, track->cycle->n_bins);

            if (track->bins[t] < start + window.n_bins)
                return (Pass){k, window.n_bins, t, track_window_end(host, track, window, start, t),
                              .seen = {start, NAN, 0, 0, false}};
            if (start + track->cycle->n_bins < next_start)
                next_start = start + track->cycle->n_bins;
        }
        while (t < until && track->bins[t] < next_start)
            host_step(host, t++);
    }
    return (Pass){.first = until, .end = until};
}

static double median_rest(Host *host, const Track *track, int first, int end)
{
    double known[JOB_LEVEL_ROWS];
    int count = 0;

    for (int t = greater_int(first, -track->n_earlier); t < lesser_int(end, track->n); t++) {
        known[count] = track->rest[t] - (t < track->n_stepped ? 0 : track->steps);
        count += !isnan(known[count]);
    }
    return count ? select_median(host, known, count) : NAN;
}

double track_level_before(Host *host, const Track *track, int t)
{
    return median_rest(host, track, t - JOB_LEVEL_ROWS, t);
}

double track_level_from(Host *host, const Track *track, int t)
{
    return median_rest(host, track, t, t + JOB_LEVEL_ROWS);
}

static void move_baseline(Track *track, int t, double change)
{
    track->baseline[t] += change;
    track->rest[t] -= change;
}

void track_step_until(Host *host, Track *track, int end)
{
    for (int t = track->n_stepped; track->steps != 0 && t < end; t++) {
        move_baseline(track, t, track->steps);
        host_step(host, t);
    }
    track->n_stepped = greater_int(track->n_stepped, end);
}

static double least_peak_in(const PeriodicJob *job, const Track *track, const Pass *pass)
{
    return pass->is_cut_off ? 0 : job->least_peak[pass_is_at_weekend(track, pass)];
}

/* Whether the job has stopped, or not begun, in a bin where it is always running. */
static bool is_overdue(const PeriodicJob *job, const Track *track, const Pass *pass, int t,
                       double excess)
{
    int64_t bin = track->bins[t] - pass->seen.start - job->certain.first;

    return bin >= 0 && bin < job->certain.n_bins && fabs(excess) < JOB_TRACE * fabs(job->peak) &&
           least_peak_in(job, track, pass) > 0;
}

/* Only once its window is over, and if it cannot have come in rows that are lacking. */
static bool is_missed(const PeriodicJob *job, const Track *track, const Pass *pass, PassSoFar seen)
{
    return track->n > 0 && track->bins[track->n - 1] >= seen.start + job->window.n_bins - 1 &&
           seen.peak < least_peak_in(job, track, pass) &&
           seen.n_readings + (job->usual.n_bins - 1) / 2 >= job->window.n_bins;
}

/* Expects the job where it usually is, or as soon after as a verdict is still open. */
static int show_as_missed(Host *host, const PeriodicJob *job, const Pass *pass, double peak,
                          Track *track)
{
    int first =
        track_window_end(host, track, (Window){0, job->usual.first}, pass->seen.start, pass->first);
    int end = track_window_end(host, track, job->usual, pass->seen.start + job->usual.first, first);

    if (end == first && !pass->seen.is_missed && first < track->n)
        end++;
    for (int t = first; t < end; t++) {
        move_baseline(track, t, job->peak - copysign(peak > job->noise ? peak : 0, job->peak));
        host_step(host, t);
    }
    return first;
}

Pass job_follow(Host *host, const PeriodicJob *job, Pass pass, int n_settled, Track *track)
{
    track_step_until(host, track, pass.end);

    double after = track_level_from(host, track, pass.end);

    if (isnan(pass.seen.level))
        pass.seen.level = track_level_before(host, track, pass.first);
    if (isnan(pass.seen.level))
        pass.seen.level = after;
    if (isnan(pass.seen.level))
        return pass;

    PassSoFar seen = pass.seen;
    /* A step in the seasons may come anywhere in the window. */
    double rise = fabs(pass.bridge[1] - pass.bridge[0]);
    double lowest = lesser(job->lowest, -rise);
    double highest = greater(job->highest, rise);

    for (int t = pass.first; t < pass.end; t++) {
        double excess = pass_excess(track, &pass, t) - seen.level;
        double from_after = excess + (seen.level - after);

        /* The level itself may have stepped within the window. */
        if ((excess < lowest - job->noise || excess > highest + job->noise) &&
            from_after >= lowest && from_after <= highest &&
            fabs(after - seen.level) > job->noise) {
            seen.level = after;
            excess = from_after;
        }

        double followed = is_overdue(job, track, &pass, t, excess) ? job->peak
                          : fabs(excess) > job->noise              ? clamp(excess, lowest, highest)
                                                                   : 0;

        host_work(host, 4);
        if (isnan(excess))
            continue;
        move_baseline(track, t, track->rest[t] - seen.level - (excess - followed));
        seen.peak = greater(seen.peak, greater(fabs(excess), fabs(followed)));
        seen.n_readings += seen.n_readings < job->window.n_bins;
        if (t < n_settled)
            pass.seen = seen;
    }
    if (is_missed(job, track, &pass, seen)) {
        pass.missed_at = show_as_missed(host, job, &pass, seen.peak, track);
        pass.seen.is_missed |= pass.missed_at < n_settled;
    }
    pass.step = isnan(after) ? 0 : clamp(after - seen.level, -job->largest_step, job->largest_step);
    track->steps += pass.step;
    return pass;
}
