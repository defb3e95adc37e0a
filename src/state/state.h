/*
 * What is remembered of a series: the estimates, which are large and stay, and where the solve
 * stands.
 */
#ifndef MIQPTW_STATE_STATE_H
#define MIQPTW_STATE_STATE_H

#include "events/watch.h"
#include "series/fit.h"

#define RECENT_ROWS 8
/* The noise of fewer readings can be understated many times over. */
#define FEWEST_READINGS_LEARNT 12
#define LONGEST_ZONE_NAME 255

/* Each is [n_bins] or NULL, in the model's units. */
typedef struct SeasonTable {
    Cycle cycle;
    float *profile;
    float *weekends;
    float *jitter; /* a variance */
} SeasonTable;

typedef struct Learnt {
    EsocOptions options; /* resolved; its seasons are left out */
    bool has_times;
    bool may_drop_slope;
    bool non_negative;
    int64_t n_rows;
    int64_t first_time;
    double step; /* in microseconds; 0 if the times, if any, did not show one */

    /* As in SeriesProblem and Variance. */
    double centre;
    double scale;
    double unit;
    double drift;
    double quantum;
    Scaling scaling;
    PhaseNoise by_phase;
    double level;  /* by which the noise scales, without the drift */
    double regime; /* a variance */
    double least;  /* variance */
    double dip;
    double dip_unit;
    double ramp_noise;   /* in the model's units; 0 if ramps do not loosen the level */
    double extra_wander; /* of the latest rows */

    int n_tables;
    SeasonTable tables[MAX_SEASONS];
    Habits habits;
} Learnt;

/* From then on no finite reading is flagged, and the bounds are infinite. */
static inline void learnt_forget_noise(Learnt *learnt)
{
    learnt->options.noise = DBL_MAX;
    learnt->options.lambda = learnt->options.shift_penalty = NAN;
    learnt->dip = 0;
}

/* The verdicts up to here are final. */
typedef struct Position {
    Mark last; /* of those rows */
    Bowl bowl;
    int n_recent;
    double recent[RECENT_ROWS]; /* the last readings before it, in the model's units */
    Watch watch;
} Position;

/* The result of learning or of going on. It points into the series that was given. */
typedef struct Judged {
    EsocFit fit;
    Position position;
    Incidents incidents; /* that these rows have ended, or that may still change */
} Judged;

/*
 * Moves the position past the fit's first n_settled rows, and finds the incidents. Nothing more was
 * read before `now`.
 */
void state_settle(Host *host, const Habits *habits, int n_settled, int64_t now, Judged *judged);

#endif
