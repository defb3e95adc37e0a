#include "support/problems.h"

#include <stdlib.h>
#include <string.h>

#include "core/numbers.h"
#include "reference/checked.h"

#define LONGEST_ROW 128

typedef struct Builder {
    Random *random;
    EntryList list;
} Builder;

void add_entry(EntryList *list, int i, int j, double value)
{
    list->entries = ref_reserve(list->entries, &list->capacity, list->count + 1, sizeof(Entry));
    list->entries[list->count++] = (Entry){lesser_int(i, j), greater_int(i, j), value};
}

/* Adds y y' for one row y of Y. */
static void add_row(Builder *builder, const int *variables, int count)
{
    double y[LONGEST_ROW];

    for (int a = 0; a < count; a++) {
        y[a] = random_between(builder->random, -1, 1);
        for (int b = 0; b <= a; b++)
            add_entry(&builder->list, variables[a], variables[b], y[a] * y[b]);
    }
}

static void add_edge(Builder *builder, int i, int j)
{
    if (i != j)
        add_row(builder, (int[]){i, j}, 2);
}

static void add_band(Builder *builder, int n, int width)
{
    int row[LONGEST_ROW];

    for (int i = 0; i < n; i++) {
        int count = lesser_int(width + 1, n - i);

        for (int k = 0; k < count; k++)
            row[k] = i + k;
        add_row(builder, row, count);
    }
}

/* Each variable takes the place of one member in a later variable's clique. */
static void add_k_tree(Builder *builder, int n, int width)
{
    int size = lesser_int(width + 1, n);
    int *cliques = ref_allocate((size_t)n * size, sizeof(int));

    for (int i = n - size; i >= 0; i--) {
        int *clique = cliques + (size_t)i * size;

        for (int k = 0; k < size; k++)
            clique[k] = i + k;
        if (i < n - size) {
            int later = i + 1 + random_below(builder->random, n - size - i);

            memcpy(clique, cliques + (size_t)later * size, size * sizeof(int));
            /* In a tree the later variable itself stays, so that every parent is as likely. */
            clique[size == 2 ? 1 : random_below(builder->random, size)] = clique[0];
            clique[0] = i;
        }
        add_row(builder, clique, size);
    }
    free(cliques);
}

static void add_fans(Builder *builder, int n, int width)
{
    for (int i = n - 3, hub = n - 1; i >= 0; i--) {
        if (hub > i + width || random_chance(builder->random, 0.2))
            hub = i + 2;
        add_row(builder, (int[]){i, i + 1, hub}, 3);
    }
}

static void add_shape(Builder *builder, Shape shape, int n, int width)
{
    if (shape == SHAPE_BAND || shape == SHAPE_DENSE)
        add_band(builder, n, shape == SHAPE_DENSE ? n : width);
    if (shape == SHAPE_K_TREE)
        add_k_tree(builder, n, width);
    if (shape == SHAPE_FANS)
        add_fans(builder, n, width);
    for (int i = 0; i < n; i++) {
        if (shape == SHAPE_CYCLE)
            add_edge(builder, i, (i + 1) % n);
        if (shape == SHAPE_STAR)
            add_edge(builder, i, n - 1);
        if (shape == SHAPE_GRID && (i + 1) % width && i + 1 < n)
            add_edge(builder, i, i + 1);
        if (shape == SHAPE_GRID && i + width < n)
            add_edge(builder, i, i + width);
        for (int k = 0; shape == SHAPE_SPARSE && k < width; k++)
            if (random_chance(builder->random, 0.5))
                add_edge(builder, i, random_below(builder->random, n));
    }
}

static int by_position(const void *left, const void *right)
{
    const Entry *a = left;
    const Entry *b = right;

    return a->row != b->row ? a->row - b->row : a->column - b->column;
}

RefMiqp problem_from_entries(int n, EntryList *list)
{
    RefMiqp problem = ref_miqp_create(n, (int)list->count);

    if (list->entries)
        qsort(list->entries, list->count, sizeof(Entry), by_position);
    for (size_t k = 0; list->entries && k < list->count; k++) {
        const Entry *entry = &list->entries[k];

        if (k > 0 && by_position(entry - 1, entry) == 0)
            problem.value[problem.n_entries - 1] += entry->value;
        else
            ref_miqp_add(&problem, entry->row, entry->column, entry->value);
    }
    free(list->entries);
    return problem;
}

RefMiqp random_problem(Random *random, Shape shape, int n, int width, double nu)
{
    Builder builder = {.random = random};

    for (int i = 0; i < n; i++)
        add_entry(&builder.list, i, i, nu);
    add_shape(&builder, shape, n, width);

    RefMiqp problem = problem_from_entries(n, &builder.list);

    for (int i = 0; i < n; i++) {
        problem.c[i] = random_between(random, -10, 10);
        problem.lambda[i] = random_between(random, 3.5, 4.5);
    }
    return problem;
}

void set_condition_number(RefMiqp *problem, double kappa)
{
    double smallest;
    double largest = ref_condition_number(problem, &smallest) * smallest;

    /* A multiple of the identity has no other condition number. */
    if (largest < 1.01 * smallest)
        return;
    for (int e = 0; e < problem->n_entries; e++)
        if (problem->row[e] == problem->column[e])
            problem->value[e] += (largest - kappa * smallest) / (kappa - 1);
}

void shuffle_variables(Random *random, RefMiqp *problem)
{
    RefMiqp shuffled = ref_miqp_create(problem->n, problem->n_entries);
    int *label = ref_allocate(problem->n, sizeof(int));

    for (int i = 0; i < problem->n; i++) {
        int other = random_below(random, i + 1);

        label[i] = i;
        label[i] = label[other];
        label[other] = i;
    }
    for (int i = 0; i < problem->n; i++) {
        shuffled.c[label[i]] = problem->c[i];
        shuffled.lambda[label[i]] = problem->lambda[i];
    }
    for (int e = 0; e < problem->n_entries; e++)
        ref_miqp_add(&shuffled, label[problem->row[e]], label[problem->column[e]],
                     problem->value[e]);
    free(label);
    ref_miqp_free(problem);
    *problem = shuffled;
}

Matrix matrix_of(Host *host, const RefMiqp *problem)
{
    Entry *entries = HOST_NEW(host, Entry, problem->n_entries);

    for (int e = 0; e < problem->n_entries; e++)
        entries[e] = (Entry){problem->row[e], problem->column[e], problem->value[e]};

    Matrix q = matrix_from_entries(host, problem->n, entries, problem->n_entries);

    host_free(host, entries);
    return q;
}

MiqpSolution solve_problem(Host *host, const RefMiqp *problem, MiqpOptions options)
{
    Matrix q = matrix_of(host, problem);
    MiqpSolution solution = miqp_minimise(host, &q, problem->c, problem->lambda, &options);

    matrix_free(host, &q);
    return solution;
}
