#include "miqp/race.h"

#include <string.h>

#include "miqp/regions/dp.h"
#include "miqp/floors/floors.h"

/* Region pruning runs alone within this much work, and that for each node: to prepare, and done. */
#define HEAD_START 2e5
#define HEAD_START_PER_NODE 700
#define HEAD_START_PER_NODE_DONE 3000
#define TURN 1e5
/* Beyond that it gets these shares of the other's work: if its end seems near, and if not. */
#define HOPEFUL_SHARE 1
#define LEAST_SHARE 0.125
/* Without max_work, the floors search gives up after this much, and that for each node. */
#define USUAL_FLOORS_WORK 1e10
#define USUAL_FLOORS_WORK_PER_NODE 1e4

typedef struct Race {
    Host *host;
    const Problem *problem;
    const MiqpOptions *options;
    double wanted_gap;
    double turn_end; /* in the work of the search whose turn it is */
    bool optimal;

    Worker regions_worker;
    Dp *regions;
    bool *regions_on;
    double work_to_come; /* at the pace of its last turn */
    double claimed;
    MiqpStats regions_stats;

    Worker floors_worker;
    Floors *floors;
    Incumbent incumbent; /* without a problem until it is needed */
    MiqpStats floors_stats;
} Race;

static bool is_close_enough(const Race *race)
{
    return race->wanted_gap > 0 && race->incumbent.problem &&
           incumbent_gap(&race->incumbent) <= race->wanted_gap;
}

static void run_regions(Host *host, void *argument)
{
    Race *race = argument;
    int n = race->problem->tree.n;

    if (!race->regions) {
        race->regions_on = HOST_NEW_ZEROED(host, bool, n);
        race->regions =
            dp_create(host, race->problem, race->options, race->regions_on, &race->regions_stats);
    }

    Dp *dp = race->regions;
    double work_before = worker_work(&race->regions_worker);
    int left_before = dp_nodes_left(dp);

    do
        race->optimal = dp_advance(dp);
    while (!race->optimal &&
           worker_work(&race->regions_worker) + dp_work_of_next_joins(dp) < race->turn_end);
    if (race->optimal)
        race->claimed = dp_objective(dp);
    else if (dp_nodes_left(dp) < left_before)
        race->work_to_come = (worker_work(&race->regions_worker) - work_before) *
                             dp_nodes_left(dp) / (left_before - dp_nodes_left(dp));
}

static void need_incumbent(Host *host, Race *race)
{
    if (!race->incumbent.problem)
        race->incumbent =
            incumbent_create(host, race->problem, race->incumbent.centre, race->incumbent.on);
}

static void run_floors(Host *host, void *argument)
{
    Race *race = argument;

    need_incumbent(host, race);
    if (!race->floors)
        race->floors = floors_create(host, &race->incumbent, race->options, &race->floors_stats);
    do
        race->optimal = floors_advance(race->floors);
    while (!race->optimal && !is_close_enough(race) &&
           worker_work(&race->floors_worker) < race->turn_end);
}

static bool is_running(const Race *race, MiqpSearch search)
{
    const Worker *worker = search == SEARCH_FLOORS ? &race->floors_worker : &race->regions_worker;

    return worker->stop == STOP_NONE &&
           (race->options->search == SEARCH_ANY || race->options->search == search);
}

static bool is_turn_of_regions(const Race *race)
{
    if (!is_running(race, SEARCH_REGIONS) || !is_running(race, SEARCH_FLOORS))
        return is_running(race, SEARCH_REGIONS);

    int n = race->problem->tree.n;
    int n_done = race->regions ? n - dp_nodes_left(race->regions) : 0;
    double joins = race->regions ? dp_work_of_next_joins(race->regions) : 0;
    double excess = worker_work(&race->regions_worker) + joins - HEAD_START -
                    (double)HEAD_START_PER_NODE * n - (double)HEAD_START_PER_NODE_DONE * n_done;
    double floors = worker_work(&race->floors_worker);

    return excess <= LEAST_SHARE * floors ||
           greater(excess, race->work_to_come + joins) <= HOPEFUL_SHARE * floors;
}

static void run_turn(Race *race, Worker *worker, void (*job)(Host *host, void *race), double limit)
{
    race->turn_end = lesser(worker_work(worker) + TURN, limit);
    worker_run(worker, job, race, limit);
}

static void take_turn(Race *race)
{
    double max_work = race->options->max_work;
    double usual_work = USUAL_FLOORS_WORK + USUAL_FLOORS_WORK_PER_NODE * race->problem->tree.n;

    if (is_turn_of_regions(race)) {
        run_turn(race, &race->regions_worker, run_regions,
                 max_work - worker_work(&race->floors_worker));
        return;
    }
    run_turn(race, &race->floors_worker, run_floors,
             isinf(max_work) ? usual_work : max_work - worker_work(&race->regions_worker));
}

static void improve_locally(Race *race, bool *on)
{
    int n = race->problem->tree.n;
    bool *start = HOST_NEW(race->host, bool, n);

    need_incumbent(race->host, race);
    incumbent_search_from(race->host, &race->incumbent, memcpy(start, on, n * sizeof(bool)));

    /* This also beats every point that pays a lambda which the problem has capped. */
    for (int node = 0; node < n; node++) {
        start[node] = race->problem->variables[node].lambda == 0;
        host_step(race->host, node);
    }
    incumbent_search_from(race->host, &race->incumbent, start);
    host_free(race->host, start);
}

/* The floors search's, unless it did not run or only reached a limit that the caller did not set.
 */
static Stop limit_reached(const Race *race)
{
    Stop regions = race->regions_worker.stop;
    Stop floors = race->floors_worker.stop;

    if (regions == STOP_WORK || floors == STOP_NONE)
        return regions;
    return floors == STOP_WORK && isinf(race->options->max_work) && regions != STOP_NONE ? regions
                                                                                         : floors;
}

RaceResult race_searches(Host *host, const Problem *problem, const MiqpOptions *options, bool *on)
{
    Race race = {
        .host = host,
        .problem = problem,
        .options = options,
        .wanted_gap = ldexp(options->gap, -2 * problem->exponent),
        .work_to_come = INFINITY,
        .claimed = NAN,
        .incumbent = {.centre = HOST_NEW(host, double, problem->tree.n), .on = on},
        .floors_stats = {.width = problem->tree.width},
    };

    worker_init(&race.regions_worker, host);
    worker_init(&race.floors_worker, host);
    while (!race.optimal && !is_close_enough(&race) &&
           (is_running(&race, SEARCH_REGIONS) || is_running(&race, SEARCH_FLOORS)))
        take_turn(&race);

    RaceResult result = {.claimed = race.claimed, .stats = race.floors_stats};

    if (!isnan(race.claimed)) {
        memcpy(on, race.regions_on, problem->tree.n * sizeof(bool));
        result.stats = race.regions_stats;
        result.lost_in_ties = dp_lost_in_ties(race.regions);
    }
    worker_release(&race.regions_worker);
    worker_release(&race.floors_worker);
    if (!race.optimal) {
        improve_locally(&race, on);
        result.gap = incumbent_gap(&race.incumbent);
        result.stop = is_close_enough(&race) ? STOP_NONE : limit_reached(&race);
    }
    result.stats.optimal = race.optimal;
    result.stats.work = worker_work(&race.regions_worker) + worker_work(&race.floors_worker);
    host_free(host, race.incumbent.centre);
    return result;
}
