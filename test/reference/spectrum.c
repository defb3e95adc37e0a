/*
 * The extreme eigenvalues of Q, and the paper's bound U that rests on them. Bisection on whether
 * a shifted Q has a Cholesky factor is indifferent to clustered eigenvalues, which stall Lanczos
 * and power iteration on long banded matrices.
 */
#include "reference.h"

#include <float.h>
#include <math.h>

#include "bags.h"
#include "checked.h"

#define END_OF_LIST (-1)

/* Singly linked lists of variables, drawn from one pool of nodes. */
typedef struct Lists {
    int used;
    int *head;
    int *next;
    int *variable;
} Lists;

static Lists lists_create(int n_lists, int n_nodes)
{
    Lists lists = {0, ref_allocate(n_lists, sizeof(int)), ref_allocate(n_nodes, sizeof(int)),
                   ref_allocate(n_nodes, sizeof(int))};

    for (int i = 0; i < n_lists; i++)
        lists.head[i] = END_OF_LIST;
    return lists;
}

static void lists_push(Lists *lists, int list, int variable)
{
    lists->variable[lists->used] = variable;
    lists->next[lists->used] = lists->head[list];
    lists->head[list] = lists->used++;
}

static void lists_free(Lists *lists)
{
    free(lists->head);
    free(lists->next);
    free(lists->variable);
}

/* Maximum cardinality search: no fill on trees, k-trees and bands, however they are numbered. */
static int *low_fill_order(const RefMiqp *problem)
{
    int n = problem->n;
    int *order = ref_allocate(n, sizeof(int));
    int *placed_neighbours = ref_allocate(n, sizeof(int));
    bool *placed = ref_allocate(n, sizeof(bool));
    Lists neighbours = lists_create(n, 2 * problem->n_entries);
    Lists by_count = lists_create(problem->n_entries + 1, n + problem->n_entries);

    for (int e = 0; e < problem->n_entries; e++) {
        lists_push(&neighbours, problem->row[e], problem->column[e]);
        lists_push(&neighbours, problem->column[e], problem->row[e]);
    }
    for (int i = 0; i < n; i++)
        lists_push(&by_count, 0, i);
    for (int remaining = n, highest = 0; remaining > 0;) {
        int node = by_count.head[highest];

        if (node == END_OF_LIST) {
            highest--;
            continue;
        }

        int chosen = by_count.variable[node];

        by_count.head[highest] = by_count.next[node];
        if (placed[chosen])
            continue;
        placed[chosen] = true;
        order[--remaining] = chosen;
        for (int k = neighbours.head[chosen]; k != END_OF_LIST; k = neighbours.next[k]) {
            int other = neighbours.variable[k];

            if (placed[other])
                continue;
            lists_push(&by_count, ++placed_neighbours[other], other);
            if (placed_neighbours[other] > highest)
                highest = placed_neighbours[other];
        }
    }
    lists_free(&neighbours);
    lists_free(&by_count);
    free(placed_neighbours);
    free(placed);
    return order;
}

/* Whether sign * (Q - shift I) is positive definite. `factor` is scratch, the size of bags->q. */
static bool is_definite(const RefBags *bags, double sign, double shift, double *factor)
{
    for (int slot = 0; slot < bags->start[bags->n]; slot++)
        factor[slot] = sign * bags->q[slot];
    for (int u = 0; u < bags->n; u++) {
        double pivot = factor[bags->start[u]] - sign * shift;
        int end = bags->start[u + 1];

        if (!(pivot > 0))
            return false;
        for (int i = bags->start[u] + 1; i < end; i++) {
            double ratio = factor[i] / pivot;
            int slot = bags->start[bags->member[i]];

            for (int j = i; j < end; j++) {
                while (bags->member[slot] != bags->member[j])
                    slot++;
                factor[slot] -= ratio * factor[j];
            }
        }
    }
    return true;
}

/* The smallest eigenvalue for sign 1, the largest for -1, from shifts on either side of it. */
static double bisect(const RefBags *bags, double sign, double outside, double inside,
                     double *factor)
{
    while (fabs(inside - outside) > 1e-13 * fabs(inside) + DBL_MIN) {
        double middle = (inside + outside) / 2;

        if (is_definite(bags, sign, middle, factor))
            outside = middle;
        else
            inside = middle;
    }
    return outside;
}

double ref_condition_number(const RefMiqp *problem, double *smallest_eigenvalue)
{
    int *order = low_fill_order(problem);
    RefBags bags = ref_bags_create(problem, order, 0);
    double *factor = ref_allocate(bags.start[bags.n], sizeof(double));
    double radius = 0; /* no eigenvalue is larger in magnitude */

    for (int e = 0; e < problem->n_entries; e++)
        radius += 2 * fabs(problem->value[e]);

    double smallest = bisect(&bags, 1, -radius, radius, factor);
    double largest = bisect(&bags, -1, radius, -radius, factor);

    free(order);
    free(factor);
    ref_bags_free(&bags);
    if (smallest_eigenvalue)
        *smallest_eigenvalue = smallest;
    return smallest > 0 ? largest / smallest : INFINITY;
}

double ref_banded_bound(const RefMiqp *problem)
{
    int bandwidth = 1; /* the formula would give 0 for a diagonal Q */
    double largest_c = 0;
    double smallest_eigenvalue;
    double kappa = ref_condition_number(problem, &smallest_eigenvalue);

    ref_require(isfinite(kappa), "Q is not positive definite");
    for (int e = 0; e < problem->n_entries; e++)
        if (problem->column[e] - problem->row[e] > bandwidth)
            bandwidth = problem->column[e] - problem->row[e];
    for (int i = 0; i < problem->n; i++)
        largest_c = fmax(largest_c, fabs(problem->c[i]));

    double root = sqrt(kappa);
    double c1 = fmax(1, (1 + root) * (1 + root) / (2 * kappa)) / smallest_eigenvalue;
    double rho = (root - 1) / (root + 1);

    return 2 * bandwidth * c1 / (1 - rho) * largest_c;
}
