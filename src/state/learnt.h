/* The estimates of a series, as later rows need them. */
#ifndef MIQPTW_STATE_LEARNT_H
#define MIQPTW_STATE_LEARNT_H

#include "events/watch.h"
#include "state/ledger.h"
#include "state/tables.h"

/* The noise of fewer readings can be understated many times over. */
#define FEWEST_READINGS_LEARNT 12
#define LONGEST_ZONE_NAME 255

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
    NoiseModel noise;
    DipModel dips;
    double level;        /* by which the noise scales, without the drift */
    double regime;       /* a variance */
    double ramp_noise;   /* in the model's units; 0 if ramps do not loosen the level */
    double extra_wander; /* of the latest rows */

    Tables tables;
    Habits habits;
    Ledger ledger; /* which only a scan keeps */
} Learnt;

/* From then on no finite reading is flagged, and the bounds are infinite. */
static inline void learnt_forget_noise(Learnt *learnt)
{
    learnt->options.noise = DBL_MAX;
    learnt->options.lambda = learnt->options.shift_penalty = NAN;
    learnt->dips.busy.ordinary = learnt->dips.quiet.ordinary = 0;
}

#endif
