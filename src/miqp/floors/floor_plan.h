/*
 * The steps of the floors search, and the shape of each step's floor. Every pass shares them.
 *
 * A floor is level + 1/2 u'Fu, where u is x less the solution with everything on. Any F gives a
 * valid bound. This one is flatter than every piece, so that each piece is under the floor only
 * within an ellipsoid, yet not so flat that the rest of the graph could slide down it for ever.
 */
#ifndef MIQPTW_MIQP_FLOORS_FLOOR_PLAN_H
#define MIQPTW_MIQP_FLOORS_FLOOR_PLAN_H

#include "miqp/mask.h"
#include "miqp/problem.h"

#define NO_STEP (-1)

/* Adds up to two lists of pieces on a node's bag. The node's last step also eliminates it. */
typedef struct Step {
    int node;
    int inputs[2]; /* earlier steps, or NO_STEP */
    int d;         /* the variables that are left */
    Mask covers;   /* where they stand in the bag of the step that takes them */
    size_t shape;  /* where F begins */
    bool eliminates;
    bool prunes;     /* only steps that multiply the pieces do, and roots */
    bool has_choice; /* whether any variable behind it can be off */
} Step;

typedef struct FloorPlan {
    Step *steps;
    int n_steps;
    double *shapes; /* quadratics without linear terms */
} FloorPlan;

/* The plan's memory goes with the host's. */
FloorPlan floor_plan_create(Host *host, const Problem *problem);

/* The variables of its node's bag that a step works on. */
static inline Mask step_domain(const Step *step)
{
    return step->eliminates ? bit(step->d + 1) - 1 : step->covers;
}

/* A node's terms in u have no linear part. */
static inline void add_centred_terms(const Problem *problem, int node, double *bag)
{
    double *linear = bag + quadratic_size(separator_size(&problem->tree, node));
    double before = *linear;

    problem_add_terms(problem, node, bag);
    *linear = before;
}

#endif
