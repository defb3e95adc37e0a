/* A sustained climb or fall, far faster than the series ordinarily moves over such a time. */
#ifndef MIQPTW_EVENTS_RAMP_H
#define MIQPTW_EVENTS_RAMP_H

#include "events/event.h"

/* Readings are averaged in blocks of 3, 9, 27, ... */
#define RAMP_SCALES 6

/* Of the moves from one block to the next, over the readings' shape. */
typedef struct RampHabits {
    double centre[RAMP_SCALES];
    double spread[RAMP_SCALES]; /* 0 if the series is too short to tell */
    double range;               /* in which the readings mostly stay */
} RampHabits;

/* Means over a block. */
typedef struct RampBlock {
    double level; /* without seasons */
    double season;
    double shape;
} RampBlock;

typedef struct RampScale {
    RampBlock filling;
    RampBlock previous;
    Mark block_start;
    Mark start; /* of the run of moves one way */
    RampBlock at_start;
    double evidence; /* signed */
    double most_evidence;
} RampScale;

typedef struct RampWatch {
    int64_t n_rows;
    RampScale scales[RAMP_SCALES];
    Incident incident; /* the latest, which a coarser scale may yet extend */
    double level_before;
} RampWatch;

/* blocks[count] are single readings; they are overwritten. */
RampHabits ramp_learn(Host *host, RampBlock *blocks, int count);

static inline RampBlock ramp_block_of(const Sighting *row)
{
    return (RampBlock){row->cleaned - row->season, row->season, row->shape};
}

/* Whether a step of that size, at this row, leads back to the level from before the latest ramp. */
bool ramp_is_undone_by(const RampWatch *watch, const Sighting *row, double jump);

/* The next row begins a new level, which is no part of any climb. */
void ramp_skip_step(RampWatch *watch, double jump);

void ramp_see(RampWatch *watch, const RampHabits *habits, const Sighting *row, Incidents *out);
void ramp_report(const RampWatch *watch, Mark latest, Incidents *out);

#endif
