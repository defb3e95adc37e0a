/*
 * A job is what comes in a window of each period, at a time or size that varies: a burst, a dip or
 * a reset. No profile can say when, so in the window the baseline follows the readings, as far as
 * other periods went. Whole series and states share these steps.
 */
#ifndef MIQPTW_ESTIMATE_JOB_H
#define MIQPTW_ESTIMATE_JOB_H

#include "estimate/seasons/windows.h"
#include "estimate/time/cycle.h"

/* The level on either side of a window is the median of this many rows. */
#define JOB_LEVEL_ROWS 7
/* Less than this share of its usual peak is no sign of a job. */
#define JOB_TRACE 0.2

/* Its sizes are excesses: over the level, and a line that bridges the seasons in the window. */
typedef struct PeriodicJob {
    Window window;
    double noise; /* a smaller excess is none of the job's */
    double lowest;
    double highest;
    double largest_step;  /* that it may leave in the level */
    double peak;          /* the usual one, with its sign */
    double least_peak[2]; /* below which it is missed, on weekdays and at weekends; or 0 */
    Window usual;         /* where it is then shown as missing, from the window's first bin */
    Window certain;       /* likewise, where it is always running; it may be empty */
} PeriodicJob;

/* The jobs of one season. Their windows do not overlap. */
typedef struct Schedule {
    int count;
    PeriodicJob jobs[MAX_WINDOWS];
} Schedule;

/* What the rows of one pass through a window have shown so far. */
typedef struct PassSoFar {
    int64_t start; /* the window's first bin, counted through all periods */
    double level;  /* before the window; NaN if it is yet to be read */
    double peak;   /* the largest size of an excess */
    int n_readings;
    bool is_missed; /* and a row has been made to show that */
} PassSoFar;

/* One pass through a window. */
typedef struct Pass {
    int job;    /* its index in the schedule */
    int n_bins; /* of its window */
    int first;  /* row */
    int end;
    double bridge[2]; /* the seasons in the bins before and after the window */
    bool is_cut_off;  /* the rows just before the window are lacking, so the job cannot be missed */
    PassSoFar seen;
    int missed_at; /* the first row that shows the job as missing, if any does */
    double step;   /* by which the baseline stays moved from `end` on */
} Pass;

/* The rows whose baseline is to follow the jobs of one season. */
typedef struct Track {
    const Cycle *cycle;
    int n;
    int n_earlier;         /* rest[] begins this many rows before the others */
    const int64_t *bins;   /* [n] counted through all periods */
    const double *seasons; /* [n] or NULL */
    double *rest;          /* [n] the readings less the baseline */
    double *baseline;      /* [n] gains what the rest loses */
    double steps;          /* the sum of those so far */
    int n_stepped;         /* rows that have been moved by it */
} Track;

/* The first to begin in the rows from..until-1, without its bridge. If none does, `first` is until.
 */
Pass track_next_pass(Host *host, const Track *track, const Schedule *schedule, int from, int until);

/* The row, from `from` on, at which a window that begins with the bin `start` is over. */
int track_window_end(Host *host, const Track *track, Window window, int64_t start, int from);

/* The median rest before row t, or from it on; NaN if there is none. */
double track_level_before(Host *host, const Track *track, int t);
double track_level_from(Host *host, const Track *track, int t);

/* Moves the rows before `end` by the steps so far. */
void track_step_until(Host *host, Track *track, int end);

static inline double pass_bridge(const Pass *pass, int64_t bin)
{
    double share = ((double)bin - (double)pass->seen.start + 1) / (pass->n_bins + 1);

    return pass->bridge[0] + share * (pass->bridge[1] - pass->bridge[0]);
}

/* With the level still in it. */
static inline double pass_excess(const Track *track, const Pass *pass, int t)
{
    return track->rest[t] + (track->seasons ? track->seasons[t] : 0) -
           pass_bridge(pass, track->bins[t]);
}

static inline bool pass_is_at_weekend(const Track *track, const Pass *pass)
{
    return season_is(track->cycle->season, DAY_MICROSECONDS) &&
           is_weekend(floor_div(pass->seen.start, track->cycle->n_bins));
}

/*
 * Makes the baseline follow the job through a pass, and returns what came of it. Its `seen` takes
 * in only the rows before n_settled, so that the others can be followed again.
 */
Pass job_follow(Host *host, const PeriodicJob *job, Pass pass, int n_settled, Track *track);

#endif
