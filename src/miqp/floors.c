#include "miqp/floors.h"

#include <string.h>

#include "miqp/floor_step.h"

#define FIRST_HEIGHT_IN_LAMBDAS 2
#define FIRST_ROOM 50
#define GROWTH 2
/* Floors are raised within this many pruning steps for each variable of the separator. */
#define FIRST_REACH 1
#define WIDENING 1.3
/* A beam search looks for a better point whenever the passes have grown by this factor. */
#define BEAM_SPACING 4
#define BEAM_ROOM 30
#define BEAM_HEIGHT_IN_LAMBDAS 10
/* A share of the objective's parts within which a proof has to hold. */
#define RESOLUTION 1e-9

/* What a floor that was taken asks of the steps around it. */
typedef struct Demand {
    Allowance allowance;
    double reach; /* none if 0 or less */
} Demand;

struct Floors {
    Host *host;
    Incumbent *incumbent;
    MiqpStats *stats;
    int max_pieces;
    double typical_lambda;
    double least_lambda;
    FloorPlan plan;
    Stepper stepper;
    int n_passes;
    int next_beam; /* comes after this many passes: at once if the caller may stop early */
    double reach;

    /* By step. */
    Allowance *allowances;
    Demand *demands;
    bool *crowded;
    int *list_of;

    PieceList *lists;
    int n_lists;
    int lists_capacity;
    int *spare_lists;
    int n_spare;
    int spare_capacity;

    /* The current pass. */
    int next_step;
    long double cost;
    bool *taken; /* [n + n_steps] the variables that are on, then the floors on the best path */
    MiqpStats counts;
};

static void measure_lambdas(Floors *floors)
{
    const Problem *problem = floors->incumbent->problem;
    double sum_of_logs = 0;
    int count = 0;

    for (int node = 0; node < problem->tree.n; node++) {
        double lambda = problem->variables[node].lambda;

        host_work(floors->host, 2);
        if (lambda == 0)
            continue;
        floors->least_lambda = count++ ? lesser(floors->least_lambda, lambda) : lambda;
        sum_of_logs += ilogb(lambda) + scalbn(lambda, -ilogb(lambda)) - 1;
    }

    /* Near the geometric mean, by arithmetic that rounds alike on every machine. */
    double mean = sum_of_logs / greater_int(count, 1);

    floors->typical_lambda = scalbn(1 + mean - floor(mean), (int)floor(mean));
}

static void begin_pass(Floors *floors, bool adds_floors)
{
    const Problem *problem = floors->incumbent->problem;

    floors->stepper.adds_floors = adds_floors;
    floors->stepper.trace.count = 0;
    floors->next_step = 0;
    floors->cost = 0;
    floors->counts = (MiqpStats){.width = problem->tree.width};
    for (int k = 0; k < problem->tree.n + floors->plan.n_steps; k++) {
        floors->taken[k] = k < problem->tree.n && problem->variables[k].lambda == 0;
        host_step(floors->host, k);
    }
}

Floors *floors_create(Host *host, Incumbent *incumbent, const MiqpOptions *options,
                      MiqpStats *stats)
{
    const Problem *problem = incumbent->problem;
    Floors *floors = HOST_NEW(host, Floors, 1);

    *floors = (Floors){
        .host = host,
        .incumbent = incumbent,
        .stats = stats,
        .max_pieces = miqp_max_pieces(options),
        .next_beam = options->accepts_best || options->gap > 0 || !isinf(options->max_work)
                         ? 1
                         : BEAM_SPACING,
        .plan = floor_plan_create(host, problem),
        .stepper = {.problem = problem,
                    .plan = &floors->plan,
                    .centre = incumbent->centre,
                    .trace = {.host = host},
                    .rivals = {.host = host, .tie = problem->tie}},
        .reach = FIRST_REACH,
    };

    int n_steps = floors->plan.n_steps;

    floors->allowances = HOST_NEW(host, Allowance, n_steps);
    floors->demands = HOST_NEW(host, Demand, n_steps);
    floors->crowded = HOST_NEW(host, bool, n_steps);
    floors->list_of = HOST_NEW(host, int, n_steps);
    floors->taken = HOST_NEW(host, bool, problem->tree.n + n_steps);
    measure_lambdas(floors);
    for (int k = 0; k < n_steps; k++) {
        floors->allowances[k] = (Allowance){FIRST_HEIGHT_IN_LAMBDAS * floors->typical_lambda,
                                            lesser_int(FIRST_ROOM, floors->max_pieces)};
        host_step(host, k);
    }
    begin_pass(floors, true);
    return floors;
}

static int borrow_list(Floors *floors)
{
    if (floors->n_spare > 0)
        return floors->spare_lists[--floors->n_spare];
    HOST_RESERVE(floors->host, floors->lists, floors->lists_capacity, floors->n_lists + 1);
    HOST_RESERVE(floors->host, floors->spare_lists, floors->spare_capacity, floors->n_lists + 1);
    floors->lists[floors->n_lists] = (PieceList){0};
    return floors->n_lists++;
}

static void take_step(Floors *floors, int index)
{
    const Step *step = &floors->plan.steps[index];
    Allowance beam = {BEAM_HEIGHT_IN_LAMBDAS * floors->typical_lambda,
                      lesser_int(BEAM_ROOM, floors->max_pieces)};
    const PieceList *inputs[2] = {NULL, NULL};

    floors->list_of[index] = borrow_list(floors);
    for (int side = 0; side < 2 && step->inputs[side] != NO_STEP; side++) {
        inputs[side] = &floors->lists[floors->list_of[step->inputs[side]]];
        floors->spare_lists[floors->n_spare++] = floors->list_of[step->inputs[side]];
    }

    PieceList *out = &floors->lists[floors->list_of[index]];
    StepResult result =
        floor_step(&floors->stepper, index, inputs,
                   floors->stepper.adds_floors ? floors->allowances[index] : beam, out);

    floors->cost += result.least;
    floors->crowded[index] = result.crowded;
    floors->counts.mean_pieces += (double)out->count / floors->plan.n_steps;
    floors->counts.max_pieces = greater_int(floors->counts.max_pieces, out->count);
    if (step->d == 0) {
        trace_mark(&floors->stepper.trace, out->labels[0].support, floors->taken);
        floors->spare_lists[floors->n_spare++] = floors->list_of[index];
    }
}

static void pass_on(const Demand *from, const Step *step, Demand *to)
{
    double reach = from->reach - step->prunes;

    if (reach <= 0)
        return;
    to->reach = greater(to->reach, reach);
    to->allowance.height = greater(to->allowance.height, from->allowance.height);
    to->allowance.room = greater_int(to->allowance.room, from->allowance.room);
}

/* Lets each demand travel towards the root, and then towards the leaves. */
static void spread_demands(Floors *floors)
{
    const Step *steps = floors->plan.steps;
    Demand *demands = floors->demands;

    for (int k = 0; k < floors->plan.n_steps; k++) {
        for (int side = 0; side < 2 && steps[k].inputs[side] != NO_STEP; side++)
            pass_on(&demands[steps[k].inputs[side]], &steps[k], &demands[k]);
        host_step(floors->host, k);
    }
    for (int k = floors->plan.n_steps - 1; k >= 0; k--) {
        for (int side = 0; side < 2 && steps[k].inputs[side] != NO_STEP; side++)
            pass_on(&demands[k], &steps[k], &demands[steps[k].inputs[side]]);
        host_step(floors->host, k);
    }
}

/* Fails if every floor that was taken already has all the room that is allowed. */
static void raise_floors(Floors *floors, const bool *taken)
{
    bool can_rise = false;

    for (int k = 0; k < floors->plan.n_steps; k++) {
        Allowance wanted = floors->allowances[k];

        host_step(floors->host, k);
        floors->demands[k] = (Demand){0};
        if (!taken[k])
            continue;
        can_rise |= !floors->crowded[k] || wanted.room < floors->max_pieces;
        if (floors->crowded[k])
            wanted.room = lesser_int(2 * wanted.room, floors->max_pieces);
        else
            wanted.height *= GROWTH;
        floors->demands[k] = (Demand){wanted, 1 + floors->reach * floors->plan.steps[k].d};
    }
    if (!can_rise)
        host_fail(floors->host, STATUS_LIMIT_EXCEEDED, "problem needs too many pieces", NULL,
                  "The limit is %d.", floors->max_pieces);
    spread_demands(floors);
    for (int k = 0; k < floors->plan.n_steps; k++) {
        Allowance *allowance = &floors->allowances[k];

        allowance->height = greater(allowance->height, floors->demands[k].allowance.height);
        allowance->room = greater_int(allowance->room, floors->demands[k].allowance.room);
        host_step(floors->host, k);
    }
    floors->reach *= WIDENING;
}

/* Returns whether the pass proves the incumbent optimal. */
static bool finish_pass(Floors *floors)
{
    Incumbent *incumbent = floors->incumbent;
    const bool *floors_taken = floors->taken + incumbent->problem->tree.n;
    bool is_exact = !memchr(floors_taken, true, floors->plan.n_steps);
    Price price = incumbent_offer(floors->host, incumbent, floors->taken);
    double cost = (double)floors->cost;
    double doubt = greater(price.doubt, incumbent->price.doubt) +
                   incumbent->problem->tie * floors->plan.n_steps;
    double resolution = RESOLUTION * (incumbent->price.parts + floors->least_lambda);

    /* An exact pass has found a real point, and no bound can be above one. */
    double error = greater(is_exact ? price.cost - cost : 0, cost - incumbent->price.cost);

    floors->counts.mean_states = floors->counts.mean_pieces;
    floors->counts.max_states = floors->counts.max_pieces;
    *floors->stats = floors->counts;
    if (error <= greater(resolution, doubt))
        incumbent->lower_bound = greater(incumbent->lower_bound, cost - doubt - error);
    if (!(error <= greater(resolution, doubt)) ||
        (is_exact && greater(error, incumbent->price.doubt) > resolution))
        host_fail(floors->host, STATUS_OUT_OF_RANGE, "q is too close to singular", NULL,
                  "Rounding hides the difference between solutions.");
    if (!is_exact)
        raise_floors(floors, floors_taken);
    return is_exact;
}

bool floors_advance(Floors *floors)
{
    take_step(floors, floors->next_step++);
    if (floors->next_step < floors->plan.n_steps)
        return false;

    bool was_beam = !floors->stepper.adds_floors;

    if (was_beam) {
        incumbent_search_from(floors->host, floors->incumbent, floors->taken);
        floors->next_beam *= BEAM_SPACING;
    } else if (finish_pass(floors)) {
        return true;
    }
    floors->n_passes += !was_beam;
    begin_pass(floors, floors->n_passes != floors->next_beam);
    return false;
}
