#include "miqp/race.h"

#include <string.h>

#include "core/invariant.h"
#include "miqp/dense/whole.h"
#include "miqp/floors/floors.h"
#include "miqp/perspective_search.h"
#include "miqp/regions/dp.h"
#include "miqp/shares.h"

/* The work after which another search may take over. */
#define TURN 1e5
/*
 * Without max_work, a search gives up after the first of these plus the second for each node.
 * Region pruning does not: the limits on pieces and memory end it.
 */
#define USUAL_WORK 1e10
#define USUAL_WORK_PER_NODE 1e4

typedef struct Race {
    Host *host;
    const Problem *problem;
    const MiqpOptions *options;
    double wanted_gap;
    Shares shares;
    Worker workers[SEARCHES];
    MiqpSearch turn;
    double turn_end; /* in the work of the search whose turn it is */
    bool optimal;
    Incumbent incumbent; /* without a problem until it is needed */

    Dp *regions;
    bool *regions_on;
    double work_to_come; /* at the pace of its last turn */
    double claimed;
    MiqpStats regions_stats;

    Floors *floors;
    MiqpStats floors_stats;

    Whole *leaps;
    PerspectiveSearch *perspective;
} Race;

static bool is_close_enough(const Race *race)
{
    return race->wanted_gap > 0 && race->incumbent.problem &&
           incumbent_gap(&race->incumbent) <= race->wanted_gap;
}

static void run_regions(Host *host, void *argument)
{
    Race *race = argument;
    const Worker *worker = &race->workers[SEARCH_REGIONS];
    int n = race->problem->tree.n;

    if (!race->regions) {
        race->regions_on = HOST_NEW_ZEROED(host, bool, n);
        race->regions =
            dp_create(host, race->problem, race->options, race->regions_on, &race->regions_stats);
    }

    Dp *dp = race->regions;
    double work_before = worker_work(worker);
    int left_before = dp_nodes_left(dp);

    do
        race->optimal = dp_advance(dp);
    while (!race->optimal && worker_work(worker) + dp_work_of_next_joins(dp) < race->turn_end);
    if (race->optimal)
        race->claimed = dp_objective(dp);
    else if (dp_nodes_left(dp) < left_before)
        race->work_to_come = (worker_work(worker) - work_before) * dp_nodes_left(dp) /
                             (left_before - dp_nodes_left(dp));
}

static void need_incumbent(Host *host, Race *race)
{
    if (!race->incumbent.problem)
        race->incumbent =
            incumbent_create(host, race->problem, race->incumbent.centre, race->incumbent.on);
}

static bool advance(Host *host, Race *race)
{
    if (race->turn == SEARCH_FLOORS) {
        if (!race->floors)
            race->floors =
                floors_create(host, &race->incumbent, race->options, &race->floors_stats);
        return floors_advance(race->floors);
    }
    if (race->turn == SEARCH_LEAPS) {
        if (!race->leaps)
            race->leaps = whole_create(host, &race->incumbent, NULL);
        return whole_advance(race->leaps);
    }
    if (!race->perspective)
        race->perspective = perspective_search_create(host, &race->incumbent, race->options);
    return perspective_search_advance(race->perspective);
}

/* All searches but region pruning have points and bounds on their way. */
static void run_with_incumbent(Host *host, void *argument)
{
    Race *race = argument;

    need_incumbent(host, race);
    do
        race->optimal = advance(host, race);
    while (!race->optimal && !is_close_enough(race) &&
           worker_work(&race->workers[race->turn]) < race->turn_end);
}

static Standings standings_of(const Race *race)
{
    Standings standings = {.regions_to_come = race->work_to_come};

    for (MiqpSearch search = SEARCH_REGIONS; search < SEARCHES; search++) {
        standings.work[search] = worker_work(&race->workers[search]);
        standings.has_stopped[search] = race->workers[search].stop != STOP_NONE;
    }
    if (race->regions && !standings.has_stopped[SEARCH_REGIONS]) {
        standings.regions_done = race->problem->tree.n - dp_nodes_left(race->regions);
        standings.regions_next_joins = dp_work_of_next_joins(race->regions);
    }
    return standings;
}

static double total_work(const Race *race)
{
    double work = 0;

    for (MiqpSearch search = SEARCH_REGIONS; search < SEARCHES; search++)
        work += worker_work(&race->workers[search]);
    return work;
}

static void take_turn(Race *race, MiqpSearch search)
{
    Worker *worker = &race->workers[search];
    double limit = race->options->max_work - (total_work(race) - worker_work(worker));

    if (isinf(limit) && search != SEARCH_REGIONS)
        limit = USUAL_WORK + USUAL_WORK_PER_NODE * race->problem->tree.n;
    race->turn = search;
    race->turn_end = lesser(worker_work(worker) + TURN, limit);
    worker_run(worker, search == SEARCH_REGIONS ? run_regions : run_with_incumbent, race, limit);
}

/* The caller's limit on pieces is one on effort, so it also ends the searches that keep none. */
static bool is_out_of_pieces(const Race *race)
{
    return !isinf(race->options->max_pieces) && race->workers[SEARCH_FLOORS].stop == STOP_PIECES &&
           race->workers[SEARCH_REGIONS].stop != STOP_NONE;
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

/* The caller's limit on work if that was reached, and else what stopped the first of these. */
static Stop limit_reached(const Race *race)
{
    static const MiqpSearch searches[] = {SEARCH_FLOORS, SEARCH_REGIONS, SEARCH_PERSPECTIVE,
                                          SEARCH_LEAPS};
    Stop reached = STOP_NONE;

    if (total_work(race) >= race->options->max_work)
        return STOP_WORK;
    for (int k = 0; k < LENGTH_OF(searches); k++) {
        Stop stop = race->workers[searches[k]].stop;

        if (stop != STOP_NONE && (reached == STOP_NONE || reached == STOP_WORK))
            reached = stop;
    }
    INVARIANT(reached != STOP_NONE);
    return reached;
}

RaceResult race_searches(Host *host, const Problem *problem, const MiqpOptions *options, bool *on)
{
    Race race = {
        .host = host,
        .problem = problem,
        .options = options,
        .wanted_gap = ldexp(options->gap, -2 * problem->exponent),
        .shares = shares_for(host, problem, options),
        .work_to_come = INFINITY,
        .claimed = NAN,
        .incumbent = {.centre = HOST_NEW(host, double, problem->tree.n), .on = on},
        .floors_stats = {.width = problem->tree.width},
    };

    for (MiqpSearch search = SEARCH_REGIONS; search < SEARCHES; search++)
        worker_init(&race.workers[search], host);
    while (!race.optimal && !is_close_enough(&race) && !is_out_of_pieces(&race)) {
        Standings standings = standings_of(&race);
        MiqpSearch search = whose_turn(&race.shares, &standings);

        if (search == SEARCHES)
            break;
        take_turn(&race, search);
    }

    RaceResult result = {.claimed = race.claimed, .stats = race.floors_stats};

    if (!isnan(race.claimed)) {
        memcpy(on, race.regions_on, problem->tree.n * sizeof(bool));
        result.stats = race.regions_stats;
        result.lost_in_ties = dp_lost_in_ties(race.regions);
    }
    for (MiqpSearch search = SEARCH_REGIONS; search < SEARCHES; search++)
        worker_release(&race.workers[search]);
    if (!race.optimal) {
        improve_locally(&race, on);
        result.gap = incumbent_gap(&race.incumbent);
        result.stop = is_close_enough(&race) ? STOP_NONE : limit_reached(&race);
    }
    result.stats.optimal = race.optimal;
    result.stats.work = total_work(&race);
    host_free(host, race.incumbent.centre);
    return result;
}
