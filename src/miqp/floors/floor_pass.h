/*
 * Passes over all steps of the plan, one step at a time.
 *
 * The steps are cut into blocks, and the last list of each is saved. The effect of raising a floor
 * fades with distance, so a pass repeats only the blocks whose floors or inputs have changed.
 */
#ifndef MIQPTW_MIQP_FLOORS_FLOOR_PASS_H
#define MIQPTW_MIQP_FLOORS_FLOOR_PASS_H

#include "miqp/floors/floor_step.h"

typedef struct StepRecord {
    Allowance allowance;
    StepResult result;
    int block;
    int list; /* where its output waits */
} StepRecord;

typedef struct StepBlock {
    int end;    /* of its steps, in the order */
    int parent; /* the block that takes its last list, or -1 */
    bool is_stale;
    PieceList saved;
} StepBlock;

typedef struct FloorPass {
    Stepper stepper;
    StepRecord *records; /* [n_steps] */
    int *order;          /* [n_steps] the steps, block by block */
    StepBlock *blocks;
    int n_blocks;
    int trace_limit; /* beyond it all blocks are repeated, to be rid of old unions */
    int trace_before;

    PieceList *lists;
    int n_lists;
    int lists_capacity;
    int *spare_lists;
    int n_spare;
    int spare_capacity;

    Allowance beam; /* of every step in a beam search; without room in a pass with floors */
    int position;   /* in the order */
    bool *taken;    /* [n + n_steps] the variables that are on, then the floors on the best path */
} FloorPass;

/* Its memory goes with the host's. */
FloorPass floor_pass_create(Host *host, const Problem *problem, const FloorPlan *plan,
                            const double *centre, Allowance first);

/* Gives a step at least this much from the next pass on. */
void floor_pass_allow(FloorPass *pass, int step, Allowance allowance);

void floor_pass_begin(FloorPass *pass);

/* A beam search fills `taken` too, but leaves the records as they are. */
void floor_pass_begin_beam(FloorPass *pass, Allowance beam);

/* Returns true once the pass is complete. */
bool floor_pass_advance(FloorPass *pass);

#endif
