/*
 * One step of the floors search. It drops the pieces that are nowhere both lowest and under the
 * floor, and adds the floor in their place, so the list is nowhere dearer than the true cost.
 */
#ifndef MIQPTW_MIQP_FLOORS_FLOOR_STEP_H
#define MIQPTW_MIQP_FLOORS_FLOOR_STEP_H

#include "core/envelope.h"
#include "miqp/floors/cells.h"
#include "miqp/floors/floor_plan.h"
#include "miqp/floors/dominance.h"
#include "miqp/trace.h"

typedef struct Label {
    double key; /* wherever the piece is lowest, it is at least this far above the shape */
    Support support;
} Label;

typedef struct PieceList {
    double *pieces; /* [count][quadratic_size(d)] */
    Label *labels;  /* [count] */
    int count;
    int thinned_count; /* the least count since cells last thinned this list or its forebears */
    int capacity;
    size_t pieces_capacity;
} PieceList;

/* What a step may keep. */
typedef struct Allowance {
    double height; /* of the floor over the least key */
    int room;      /* the floor comes down until no more pieces than this are under it */
} Allowance;

/* A piece of the output, as the way to make it. */
typedef struct Candidate {
    double key;
    int parts[2];
    bool on;
} Candidate;

/* What the steps of all passes share. Its memory goes with the trace's host. */
typedef struct Stepper {
    const Problem *problem;
    const FloorPlan *plan;
    const double *centre; /* [n] the solution with everything on */
    bool adds_floors;     /* without them a pass is a beam search, and bounds nothing */
    Trace trace;          /* in which step k's floor counts as variable n + k */

    Dominance dominance;
    Cells cells;
    Candidate *candidates;
    size_t candidates_capacity;
    double *keys;
    int keys_capacity;
    Envelope envelope;
    EnvelopeScratch envelope_scratch;
} Stepper;

typedef struct StepResult {
    double least; /* the least key, which is taken out of the pieces */
    int count;    /* of the pieces that it leaves */
    bool crowded; /* whether the room, and not the height, set the floor */
} StepResult;

/* inputs[k] is NULL where the step has none. A root leaves only its best piece. */
StepResult floor_step(Stepper *stepper, int index, const PieceList *const inputs[2],
                      Allowance allowance, PieceList *out);

#endif
