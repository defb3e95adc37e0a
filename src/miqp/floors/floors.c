#include "miqp/floors/floors.h"

#include <string.h>

#include "miqp/floors/floor_pass.h"
#include "miqp/worker.h"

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
    FloorPass pass;
    int n_passes;
    int next_beam; /* comes after this many passes: at once if the caller may stop early */
    double reach;
    Demand *demands; /* [n_steps] */
};

static Allowance allowance_of(const Floors *floors, double lambdas, int room)
{
    return (Allowance){lambdas * floors->typical_lambda, lesser_int(room, floors->max_pieces)};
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
        .typical_lambda = problem_typical_lambda(host, problem),
        .least_lambda = isinf(problem->least_lambda) ? 0 : problem->least_lambda,
        .next_beam = miqp_accepts_gap(options) || !isinf(options->max_work) ? 1 : BEAM_SPACING,
        .plan = floor_plan_create(host, problem),
        .reach = FIRST_REACH,
    };

    floors->demands = HOST_NEW(host, Demand, floors->plan.n_steps);
    floors->pass = floor_pass_create(host, problem, &floors->plan, incumbent->centre,
                                     allowance_of(floors, FIRST_HEIGHT_IN_LAMBDAS, FIRST_ROOM));
    floor_pass_begin(&floors->pass);
    return floors;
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

/* Gives up if every floor that was taken already has all the room that is allowed. */
static void raise_floors(Floors *floors, const bool *taken)
{
    bool can_rise = false;

    for (int k = 0; k < floors->plan.n_steps; k++) {
        Allowance wanted = floors->pass.records[k].allowance;
        bool crowded = floors->pass.records[k].result.crowded;

        host_step(floors->host, k);
        floors->demands[k] = (Demand){0};
        if (!taken[k])
            continue;
        can_rise |= !crowded || wanted.room < floors->max_pieces;
        if (crowded)
            wanted.room = lesser_int(2 * wanted.room, floors->max_pieces);
        else
            wanted.height *= GROWTH;
        floors->demands[k] = (Demand){wanted, 1 + floors->reach * floors->plan.steps[k].d};
    }
    if (!can_rise)
        worker_give_up(floors->host, STOP_PIECES);
    spread_demands(floors);
    for (int k = 0; k < floors->plan.n_steps; k++) {
        floor_pass_allow(&floors->pass, k, floors->demands[k].allowance);
        host_step(floors->host, k);
    }
    floors->reach *= WIDENING;
}

/* Returns the cost of the pass's best path. */
static double sum_up_pass(const Floors *floors)
{
    MiqpStats stats = {.width = floors->incumbent->problem->tree.width};
    long double cost = 0;

    for (int k = 0; k < floors->plan.n_steps; k++) {
        StepResult result = floors->pass.records[k].result;

        cost += result.least;
        stats.mean_pieces += result.count;
        stats.max_pieces = greater_int(stats.max_pieces, result.count);
        host_work(floors->host, 1);
    }
    stats.mean_states = stats.mean_pieces /= floors->plan.n_steps;
    stats.max_states = stats.max_pieces;
    *floors->stats = stats;
    return (double)cost;
}

/* Returns whether the pass proves the incumbent optimal. */
static bool finish_pass(Floors *floors)
{
    Incumbent *incumbent = floors->incumbent;
    const bool *floors_taken = floors->pass.taken + incumbent->problem->tree.n;
    bool is_exact = !memchr(floors_taken, true, floors->plan.n_steps);
    Price price = incumbent_offer(floors->host, incumbent, floors->pass.taken);
    double cost = sum_up_pass(floors);
    double rounding = greater(price.rounding, incumbent->price.rounding) +
                      incumbent->problem->tie * floors->plan.n_steps;
    double resolution = FLOORS_RESOLUTION * (incumbent->price.cost + floors->least_lambda);

    /* An exact pass has found a real point, and no bound can be above one. */
    double error = greater(is_exact ? price.cost - cost : 0, cost - incumbent->price.cost);

    if (error <= greater(resolution, rounding))
        incumbent->lower_bound = greater(incumbent->lower_bound, cost - rounding - error);
    if (!(error <= greater(resolution, rounding)) ||
        (is_exact && greater(error, incumbent->price.rounding) > resolution))
        worker_give_up(floors->host, STOP_PRECISION);
    if (!is_exact)
        raise_floors(floors, floors_taken);
    return is_exact;
}

bool floors_advance(Floors *floors)
{
    if (!floor_pass_advance(&floors->pass))
        return false;

    bool was_beam = !floors->pass.stepper.adds_floors;

    if (was_beam) {
        incumbent_search_from(floors->host, floors->incumbent, floors->pass.taken);
        floors->next_beam *= BEAM_SPACING;
    } else if (finish_pass(floors)) {
        return true;
    }
    floors->n_passes += !was_beam;
    if (floors->n_passes == floors->next_beam)
        floor_pass_begin_beam(&floors->pass,
                              allowance_of(floors, BEAM_HEIGHT_IN_LAMBDAS, BEAM_ROOM));
    else
        floor_pass_begin(&floors->pass);
    return false;
}
