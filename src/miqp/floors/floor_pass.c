#include "miqp/floors/floor_pass.h"

#include <string.h>

#define BLOCK_STEPS 32
#define LEAST_TRACE_LIMIT (1 << 20)

/* A block ends at a root, and at a step that prunes once it has enough steps below it. */
static void find_blocks(Host *host, FloorPass *pass)
{
    const FloorPlan *plan = pass->stepper.plan;
    int *sizes = pass->order;
    int capacity = 1;

    pass->blocks = HOST_NEW(host, StepBlock, capacity);
    for (int k = 0, end = 0; k < plan->n_steps; k++) {
        const Step *step = &plan->steps[k];

        sizes[k] = 1;
        for (int side = 0; side < 2 && step->inputs[side] != NO_STEP; side++)
            sizes[k] += sizes[step->inputs[side]];
        pass->records[k].block = -1;
        host_work(host, 1);
        if (step->d > 0 && (!step->prunes || sizes[k] < BLOCK_STEPS))
            continue;
        end += sizes[k];
        sizes[k] = 0;
        HOST_RESERVE(host, pass->blocks, capacity, pass->n_blocks + 1);
        pass->blocks[pass->n_blocks] = (StepBlock){.end = end, .parent = -1, .is_stale = true};
        pass->records[k].block = pass->n_blocks++;
    }
}

/* Each other step joins the block of the step that takes its list. */
static void fill_blocks(Host *host, FloorPass *pass)
{
    const FloorPlan *plan = pass->stepper.plan;
    int *n_placed = HOST_NEW_ZEROED(host, int, pass->n_blocks);

    for (int k = plan->n_steps - 1; k >= 0; k--) {
        int block = pass->records[k].block;

        pass->order[pass->blocks[block].end - ++n_placed[block]] = k;
        for (int side = 0; side < 2 && plan->steps[k].inputs[side] != NO_STEP; side++) {
            StepRecord *input = &pass->records[plan->steps[k].inputs[side]];

            if (input->block >= 0)
                pass->blocks[input->block].parent = block;
            else
                input->block = block;
        }
        host_work(host, 1);
    }
    host_free(host, n_placed);
}

FloorPass floor_pass_create(Host *host, const Problem *problem, const FloorPlan *plan,
                            const double *centre, Allowance first)
{
    FloorPass pass = {
        .stepper = {.problem = problem,
                    .plan = plan,
                    .centre = centre,
                    .trace = {.host = host},
                    .dominance = {.host = host, .tie = problem->tie},
                    .cells = {.host = host, .tie = problem->tie}},
        .records = HOST_NEW(host, StepRecord, plan->n_steps),
        .order = HOST_NEW(host, int, plan->n_steps),
        .taken = HOST_NEW(host, bool, problem->tree.n + plan->n_steps),
    };

    for (int k = 0; k < plan->n_steps; k++) {
        pass.records[k] = (StepRecord){.allowance = first};
        host_step(host, k);
    }
    find_blocks(host, &pass);
    fill_blocks(host, &pass);
    return pass;
}

void floor_pass_allow(FloorPass *pass, int step, Allowance allowance)
{
    StepRecord *record = &pass->records[step];

    if (allowance.height > record->allowance.height ||
        (allowance.room > record->allowance.room && record->result.crowded))
        pass->blocks[record->block].is_stale = true;
    record->allowance.height = greater(record->allowance.height, allowance.height);
    record->allowance.room = greater_int(record->allowance.room, allowance.room);
}

void floor_pass_begin_beam(FloorPass *pass, Allowance beam)
{
    const Problem *problem = pass->stepper.problem;

    pass->beam = beam;
    pass->stepper.adds_floors = beam.room == 0;
    pass->position = 0;
    pass->trace_before = pass->stepper.trace.count;
    for (int k = 0; k < problem->tree.n + pass->stepper.plan->n_steps; k++) {
        pass->taken[k] = k < problem->tree.n && problem->variables[k].lambda == 0;
        host_step(pass->stepper.trace.host, k);
    }
}

void floor_pass_begin(FloorPass *pass)
{
    if (pass->stepper.trace.count > pass->trace_limit) {
        pass->stepper.trace.count = 0;
        for (int k = 0; k < pass->n_blocks; k++) {
            pass->blocks[k].is_stale = true;
            pass->blocks[k].saved.count = 0;
            host_step(pass->stepper.trace.host, k);
        }
    }
    floor_pass_begin_beam(pass, (Allowance){0});
}

static int borrow_list(FloorPass *pass)
{
    Host *host = pass->stepper.trace.host;

    if (pass->n_spare > 0)
        return pass->spare_lists[--pass->n_spare];
    HOST_RESERVE(host, pass->lists, pass->lists_capacity, pass->n_lists + 1);
    HOST_RESERVE(host, pass->spare_lists, pass->spare_capacity, pass->n_lists + 1);
    pass->lists[pass->n_lists] = (PieceList){0};
    return pass->n_lists++;
}

static const PieceList *take_step(FloorPass *pass, int index)
{
    const Step *step = &pass->stepper.plan->steps[index];
    StepRecord *record = &pass->records[index];
    bool is_beam = !pass->stepper.adds_floors;
    const PieceList *inputs[2] = {NULL, NULL};

    record->list = borrow_list(pass);
    for (int side = 0; side < 2 && step->inputs[side] != NO_STEP; side++) {
        const StepRecord *input = &pass->records[step->inputs[side]];

        if (is_beam || input->block == record->block) {
            inputs[side] = &pass->lists[input->list];
            pass->spare_lists[pass->n_spare++] = input->list;
        } else {
            inputs[side] = &pass->blocks[input->block].saved;
        }
    }

    StepResult result =
        floor_step(&pass->stepper, index, inputs, is_beam ? pass->beam : record->allowance,
                   &pass->lists[record->list]);

    if (!is_beam)
        record->result = result;
    return &pass->lists[record->list];
}

static bool have_same_pieces(Host *host, const PieceList *a, const PieceList *b, int d,
                             double height)
{
    if (a->count != b->count)
        return false;
    for (int piece = 0; piece < a->count; piece++) {
        const double *f = a->pieces + (size_t)piece * quadratic_size(d);
        const double *g = b->pieces + (size_t)piece * quadratic_size(d);
        double scale = sqrt(fabs(f[0]) + height);

        host_work(host, quadratic_size(d));
        /* Second derivatives are near 1 at most. */
        for (int row = 0; row <= d; row++)
            for (int column = 0; column <= row; column++)
                if (fabs(*f++ - *g++) > SAME_PIECE * (row ? 1 : scale) * (column ? 1 : scale))
                    return false;
    }
    return true;
}

/*
 * Later blocks know a saved piece's support by an alias. If the pieces are as before, only the
 * aliases change, and those blocks stay valid.
 */
static void save_block(FloorPass *pass, int index, const PieceList *list)
{
    Trace *trace = &pass->stepper.trace;
    const StepRecord *record = &pass->records[index];
    StepBlock *block = &pass->blocks[record->block];
    PieceList *saved = &block->saved;
    int d = pass->stepper.plan->steps[index].d;
    size_t size = quadratic_size(d);

    block->is_stale = false;
    if (have_same_pieces(trace->host, list, saved, d, record->allowance.height)) {
        for (int k = 0; k < list->count; k++)
            trace_redirect(trace, saved->labels[k].support, list->labels[k].support);
        return;
    }
    HOST_RESERVE(trace->host, saved->pieces, saved->pieces_capacity, list->count * size);
    HOST_RESERVE(trace->host, saved->labels, saved->capacity, list->count);
    for (int k = 0; k < list->count; k++) {
        memcpy(saved->pieces + k * size, list->pieces + k * size, size * sizeof(double));
        saved->labels[k] =
            (Label){list->labels[k].key, trace_alias(trace, list->labels[k].support)};
        host_work(trace->host, (int64_t)size);
    }
    saved->count = list->count;
    saved->thinned_count = list->thinned_count;
    if (block->parent >= 0)
        pass->blocks[block->parent].is_stale = true;
}

bool floor_pass_advance(FloorPass *pass)
{
    Trace *trace = &pass->stepper.trace;
    bool is_beam = !pass->stepper.adds_floors;
    int index = pass->order[pass->position++];
    StepBlock *block = &pass->blocks[pass->records[index].block];
    bool is_root = pass->stepper.plan->steps[index].d == 0;
    const PieceList *list = &block->saved;

    host_work(trace->host, 1);
    if (is_beam || block->is_stale) {
        list = take_step(pass, index);
        if (!is_beam && pass->position == block->end)
            save_block(pass, index, list);
        if (is_beam ? is_root : pass->position == block->end)
            pass->spare_lists[pass->n_spare++] = pass->records[index].list;
    }
    if (is_root)
        trace_mark(trace, list->labels[0].support, pass->taken);
    if (pass->position < pass->stepper.plan->n_steps)
        return false;
    if (is_beam)
        trace->count = pass->trace_before;
    else if (pass->trace_before == 0)
        pass->trace_limit = (int)greater(lesser(8.0 * trace->count, 1e8), LEAST_TRACE_LIMIT);
    return true;
}
