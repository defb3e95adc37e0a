/*
 * Random problems in the paper's manner: Q = Y'Y + nu I with Y uniform in (-1, 1) on a pattern, c
 * uniform in (-10, 10) and lambda in (3.5, 4.5). Eliminating 0, 1, 2, ... adds little or no fill.
 */
#ifndef MIQPTW_TEST_PROBLEMS_H
#define MIQPTW_TEST_PROBLEMS_H

#include "miqp/solve.h"
#include "reference/reference.h"
#include "support/random.h"

typedef enum Shape {
    SHAPE_BAND,
    SHAPE_K_TREE, /* a random tree for a width of 1 */
    SHAPE_CYCLE,
    SHAPE_DENSE,
    SHAPE_GRID,   /* `width` rows */
    SHAPE_SPARSE, /* edges at random: several components, cut vertices and blocks */
    SHAPE_FANS,   /* treewidth 2 within a band of `width` */
    SHAPE_STAR,
    SHAPES,
} Shape;

typedef struct EntryList {
    Entry *entries;
    size_t count;
    size_t capacity;
} EntryList;

void add_entry(EntryList *list, int i, int j, double value);

/* Adds up repeats and frees the list. c and lambda are 0. */
RefMiqp problem_from_entries(int n, EntryList *list);

/* Release it with ref_miqp_free. */
RefMiqp random_problem(Random *random, Shape shape, int n, int width, double nu);

/* Shifts the diagonal, which must make Q positive definite already. */
void set_condition_number(RefMiqp *problem, double kappa);

void shuffle_variables(Random *random, RefMiqp *problem);

Matrix matrix_of(Host *host, const RefMiqp *problem);

/* From the entries on, as SQL does it. */
MiqpSolution solve_problem(Host *host, const RefMiqp *problem, MiqpOptions options);

#endif
