/*
 * Each candidate is the bowl of one choice of kinds so far. A shift forgets both level and slope,
 * so a candidate dearer than the best one plus a shift can be swapped for just that.
 */
#include "esoc/slope_dp.h"

#include "esoc/history.h"
#include "esoc/slope_model.h"
#include "esoc/slope_prune.h"

#define MOST_CANDIDATES 5000
/* What a search that may give up spends on each row, after a start with this many rows' worth. */
#define CANDIDATES_PER_ROW 40
#define ROWS_IN_ADVANCE 1000
/* Most candidates fall to the cheapest few, so those are tried alone first. */
#define FEW_RIVALS 6
#define ROWS_PER_TEST 8
#define MANY_CANDIDATES 200
/* Covers the rounding of a curvature to a float. */
#define FLOAT_SAFETY 1e-5

typedef struct Candidate {
    Bowl bowl;
    int32_t event;
    uint16_t kind; /* of its latest row, which is not yet in the history */
    uint16_t age;  /* rows kept since its latest flag, modulo 2^16 */
} Candidate;

typedef struct Curvature {
    float ll;
    float ls;
    float ss;
} Curvature;

typedef struct Search {
    Host *host;
    const EsocModel *model;
    bool may_give_up;
    Foresight foresight;
    Curvature *steepest; /* [n] at least that of any future of each row */
    double shift_penalty;
    double cap;
    double tolerance;

    History history;
    Candidate *list; /* the best comes first, and costs are relative to its own */
    Candidate *children;
    Bowl *widened; /* of the list */
    int count;
    int capacity;
    int64_t total;
} Search;

/* No future is steeper than the one that keeps every row. */
static void bound_futures(Search *search)
{
    const EsocModel *model = search->model;
    double slack = model_slack(model);
    Bowl all_kept = {0};

    for (int t = model->n - 1; t >= 0; t--) {
        SlopeRow row = slope_row(model, slack, t);

        search->steepest[t] =
            (Curvature){(float)(all_kept.ll * (1 + FLOAT_SAFETY) + 1e-30), (float)all_kept.ls,
                        (float)(all_kept.ss * (1 + FLOAT_SAFETY) + 1e-30)};
        all_kept.level = all_kept.slope = 0;
        all_kept = bowl_before(&row, all_kept, isnan(row.row.y) ? ROW_MISSING : ROW_KEPT);
        host_step(search->host, t);
    }
}

static void make_room(Search *search)
{
    int needed = 2 * search->count + 1;

    if (needed > search->capacity) {
        search->capacity = 2 * needed;
        search->list = host_resize(search->host, search->list, search->capacity, sizeof(Candidate));
        search->children =
            host_resize(search->host, search->children, search->capacity, sizeof(Candidate));
        search->widened =
            host_resize(search->host, search->widened, search->capacity, sizeof(Bowl));
    }
    if (!history_has_room(&search->history, needed))
        history_make_room(search->host, &search->history, &search->list[0].event, sizeof(Candidate),
                          search->count, needed);
}

/* Returns their number. Among those that tie for the best, the plainest story comes first. */
static int branch(Search *search, const SlopeRow *row)
{
    Candidate *children = search->children;
    double least = INFINITY;
    int count = 0;
    int best = 0;

    for (int i = 0; i <= search->count; i++) {
        Candidate pair[2] = {search->list[i < search->count ? i : 0]};
        int n_new = 1;

        if (i < search->count) {
            Bowl foreseen = bowl_foreseen(row, pair[0].bowl);

            pair[0].bowl = bowl_after_kept(row, foreseen);
            pair[0].kind = ROW_KEPT;
            pair[0].age++;
            if (foreseen.cost + row->row.lambda <= lesser(least, pair[0].bowl.cost) + search->cap)
                pair[n_new++] =
                    (Candidate){bowl_after_outlier(row, foreseen), pair[0].event, ROW_OUTLIER, 0};
        } else {
            pair[0].bowl = bowl_after_shift(row, search->shift_penalty);
            pair[0].kind = ROW_SHIFT;
            pair[0].age = 0;
        }
        for (int k = 0; k < n_new; k++) {
            if (pair[k].bowl.cost < least - search->tolerance) {
                least = pair[k].bowl.cost;
                best = count;
            }
            children[count] = pair[k];
            count += pair[k].bowl.cost <= least + search->cap;
        }
    }

    Candidate leader = children[best];

    children[best] = children[0];
    children[0] = leader;
    for (int i = 0; i < count; i++)
        children[i].bowl.cost -= least;
    return count;
}

/* The cheapest make the best rivals. A merge sort, since it must be stable to be portable. */
static void sort_by_cost(Candidate *items, int count, Candidate *spare)
{
    if (count <= 16) {
        for (int i = 1; i < count; i++) {
            Candidate item = items[i];
            int k = i;

            for (; k > 0 && items[k - 1].bowl.cost > item.bowl.cost; k--)
                items[k] = items[k - 1];
            items[k] = item;
        }
        return;
    }

    int half = count / 2;

    sort_by_cost(items, half, spare);
    sort_by_cost(items + half, count - half, spare);
    for (int i = 0; i < half; i++)
        spare[i] = items[i];
    for (int left = 0, right = half, out = 0; left < half; out++)
        items[out] = right < count && items[right].bowl.cost < spare[left].bowl.cost
                         ? items[right++]
                         : spare[left++];
}

/* By the candidates before it. */
static bool is_covered(Search *search, int index)
{
    const Bowl *bowls = search->widened;

    if (!(bowls[index].determinant > 0))
        return false;
    host_work(search->host, index);
    return bowl_is_covered(&bowls[index], bowls, lesser_int(index, FEW_RIVALS), search->cap,
                           search->tolerance) ||
           (index > FEW_RIVALS &&
            bowl_is_covered(&bowls[index], bowls, index, search->cap, search->tolerance));
}

static void prune(Search *search, int n_children, int t)
{
    Curvature bound = search->steepest[t];
    Bowl steepest = {.ll = bound.ll, .ls = bound.ls, .ss = bound.ss};
    int count = 0;

    steepest.determinant = steepest.ll * steepest.ss - square(steepest.ls);
    sort_by_cost(search->children + 1, n_children - 1, search->list);
    for (int i = 0; i < n_children && search->children[i].bowl.cost <= search->cap; i++) {
        Candidate child = search->children[i];

        search->widened[count] = bowl_widen(child.bowl, &steepest);
        /* One that has passed a few tests will mostly pass the next. */
        if (i > 0 &&
            (child.age < 2 || child.age % ROWS_PER_TEST == 0 || n_children > MANY_CANDIDATES) &&
            is_covered(search, count))
            continue;
        if (child.kind != ROW_KEPT)
            child.event = history_add(&search->history, child.event, t, child.kind);
        search->list[count++] = child;
    }
    search->count = count;
}

static bool may_go_on(const Search *search, int t)
{
    if (search->may_give_up)
        return search->count <= MOST_CANDIDATES &&
               search->total <= CANDIDATES_PER_ROW * ((int64_t)t + ROWS_IN_ADVANCE);
    if (search->count > MOST_CANDIDATES)
        host_fail(search->host, STATUS_LIMIT_EXCEEDED, "too many candidate fits with a slope",
                  "Set \"slope\" to \"auto\", or raise \"lambda\" or \"noise\".",
                  "Row %d has more than %d. A long run of outliers leads to this.", t + 1,
                  MOST_CANDIDATES);
    return true;
}

/* Returns the number of shifts in the solution, or -1 if it gave up. */
static int run(Search *search, double shift_penalty, double least_lambda, uint8_t *kinds)
{
    const EsocModel *model = search->model;
    double slack = model_slack(model);

    search->shift_penalty = shift_penalty;
    search->cap = shift_penalty * (1 + BOUND_SAFETY);
    search->tolerance = TIE_TOLERANCE * lesser(least_lambda, shift_penalty);
    search->list[0] = (Candidate){model->outset, NO_EVENT, ROW_KEPT, 0};
    search->count = 1;
    for (int t = 0; t < model->n; t++) {
        SlopeRow row = slope_row(model, slack, t);

        host_work(search->host, (int64_t)8 * search->count);
        search->total += search->count;
        if (!may_go_on(search, t))
            return -1;
        if (search->foresight.levels) {
            search->foresight.levels[t] = bowl_advance(search->list[0].bowl, row.steps).level;
            search->foresight.slopes[t] = search->list[0].bowl.slope;
        }
        kinds[t] = isnan(row.row.y) ? ROW_MISSING : ROW_KEPT;
        if (kinds[t] == ROW_MISSING) {
            for (int i = 0; i < search->count; i++)
                search->list[i].bowl = bowl_after(&row, search->list[i].bowl, ROW_MISSING, 0);
            continue;
        }
        make_room(search);
        prune(search, branch(search, &row), t);
    }
    return history_replay(&search->history, search->list[0].event, kinds);
}

double slope_choose_kinds(Host *host, const EsocModel *model, bool may_give_up, uint8_t *kinds,
                          Foresight foresight)
{
    Search search = {.host = host,
                     .model = model,
                     .may_give_up = may_give_up,
                     .foresight = foresight,
                     .steepest = HOST_NEW(host, Curvature, model->n),
                     .history = history_create(host),
                     .list = HOST_NEW(host, Candidate, 1)};
    double least_lambda = model_least_lambda(model);
    double penalty = model_first_penalty(model, least_lambda);
    int n_shifts;

    bound_futures(&search);
    while ((n_shifts = run(&search, penalty, least_lambda, kinds)) > 0 &&
           model->shift_penalty == INFINITY)
        penalty *= 4;
    host_free(host, search.steepest);
    host_free(host, search.history.events);
    host_free(host, search.list);
    host_free(host, search.children);
    host_free(host, search.widened);
    return n_shifts < 0 ? NAN : (double)search.total / model->n;
}
