#include "miqp/graph/ordering.h"

#include <math.h>

#include "core/numbers.h"

/* States double with each variable of a separator, and each costs more too. */
#define COST_PER_VARIABLE 2.5
/* An order that adds less than this share of the edges leaves the others nothing to gain. */
#define LITTLE_FILL 0.02

enum { BY_SWEEP, BY_FILL, BY_DEGREE, HEURISTICS };

typedef struct Choice {
    int heuristic;
    double cost;
} Choice;

static bool is_good_enough(const Matrix *matrix, const Ordering *ordering)
{
    int64_t edges = 0;

    for (int k = 0; k < ordering->count; k++)
        edges += ordering->width[k];
    return ordering->count == matrix->n &&
           2 * edges <= (1 + LITTLE_FILL) * matrix->start[matrix->n];
}

/* Lets `heuristic` take the components that it orders in full, and more cheaply. */
static void compete(Host *host, const Ordering *ordering, int heuristic, const int *component,
                    const int *sizes, Choice *choices, int n_components)
{
    double *costs = HOST_NEW_ZEROED(host, double, n_components);
    int *ordered = HOST_NEW_ZEROED(host, int, n_components);

    for (int k = 0; k < ordering->count; k++) {
        int part = component[ordering->order[k]];

        costs[part] += ordering->width[k] > MIQP_MAX_WIDTH
                           ? 1e100
                           : pow(COST_PER_VARIABLE, ordering->width[k]);
        ordered[part]++;
        host_step(host, k);
    }
    for (int part = 0; part < n_components; part++) {
        if (heuristic == BY_SWEEP ||
            (ordered[part] == sizes[part] && costs[part] < choices[part].cost))
            choices[part] = (Choice){heuristic, costs[part]};
        host_step(host, part);
    }
    host_free(host, costs);
    host_free(host, ordered);
}

/* A full band is best taken as it stands: from one end, with no fill and nothing to join. */
static bool is_full_band(Host *host, const Matrix *matrix)
{
    int width = matrix_degree(matrix, 0);

    for (int i = 0; i < matrix->n; i++) {
        int first = greater_int(i - width, 0);
        int last = lesser_int(i + width, matrix->n - 1);

        if (matrix_degree(matrix, i) != last - first ||
            (last > first && (matrix->neighbour[matrix->start[i]] < first ||
                              matrix->neighbour[matrix->start[i + 1] - 1] > last)))
            return false;
        host_step(host, i);
    }
    return true;
}

static int *given_order(Host *host, int n)
{
    int *order = HOST_NEW(host, int, n);

    for (int i = 0; i < n; i++) {
        order[i] = i;
        host_step(host, i);
    }
    return order;
}

/* A greedy order may leave a wide core, which is taken in the sweep's order, front by front. */
static void complete(Host *host, Ordering *greedy, const Ordering *sweep)
{
    bool *is_taken = HOST_NEW_ZEROED(host, bool, sweep->count);

    for (int k = 0; k < greedy->count; k++) {
        is_taken[greedy->order[k]] = true;
        host_step(host, k);
    }
    for (int k = 0; k < sweep->count; k++) {
        if (!is_taken[sweep->order[k]]) {
            greedy->order[greedy->count] = sweep->order[k];
            greedy->width[greedy->count++] = MIQP_MAX_WIDTH + 1;
        }
        host_step(host, k);
    }
    host_free(host, is_taken);
}

static void check_width(Host *host, int width, int size, int largest_wide)
{
    if (width > MIQP_MAX_WIDTH && size > largest_wide)
        host_fail(host, STATUS_LIMIT_EXCEEDED, "problem is too wide to solve exactly",
                  "Set \"on_limit\" to \"best\" to get a good point and a lower bound.",
                  "It has a connected part of %d variables that is wider than %d. Such a part may "
                  "have %d.",
                  size, MIQP_MAX_WIDTH, largest_wide);
}

int *choose_order(Host *host, const Matrix *matrix, int largest_wide)
{
    if (is_full_band(host, matrix)) {
        check_width(host, matrix_degree(matrix, 0), matrix->n, largest_wide);
        return given_order(host, matrix->n);
    }

    int n = matrix->n;
    Ordering orderings[HEURISTICS] = {[BY_DEGREE] = order_greedily(host, matrix, false)};

    if (is_good_enough(matrix, &orderings[BY_DEGREE])) {
        host_free(host, orderings[BY_DEGREE].width);
        return orderings[BY_DEGREE].order;
    }

    int *component = HOST_NEW(host, int, n);

    orderings[BY_SWEEP] = order_by_sweep(host, matrix, component);
    /* Counting fill is slow on wide graphs, and does not rescue one that is mostly too wide. */
    if (n - orderings[BY_DEGREE].count <= 4 * MIQP_MAX_WIDTH)
        orderings[BY_FILL] = order_greedily(host, matrix, true);
    complete(host, &orderings[BY_DEGREE], &orderings[BY_SWEEP]);

    int n_components = component[orderings[BY_SWEEP].order[n - 1]] + 1;
    int *sizes = HOST_NEW_ZEROED(host, int, n_components);
    Choice *choices = HOST_NEW(host, Choice, n_components);
    int *order = HOST_NEW(host, int, n);
    int count = 0;

    for (int i = 0; i < n; i++)
        sizes[component[i]]++;
    for (int heuristic = 0; heuristic < HEURISTICS; heuristic++)
        compete(host, &orderings[heuristic], heuristic, component, sizes, choices, n_components);
    for (int heuristic = 0; heuristic < HEURISTICS; heuristic++) {
        const Ordering *ordering = &orderings[heuristic];

        for (int k = 0; k < ordering->count; k++) {
            int part = component[ordering->order[k]];

            if (choices[part].heuristic == heuristic) {
                order[count++] = ordering->order[k];
                check_width(host, ordering->width[k], sizes[part], largest_wide);
            }
            host_step(host, k);
        }
        host_free(host, ordering->order);
        host_free(host, ordering->width);
    }
    host_free(host, component);
    host_free(host, sizes);
    host_free(host, choices);
    return order;
}
