/*
 * ESOC as plain least squares: the model's residual rows are rotated into a triangle, one time
 * step after another. Rotations avoid the squared condition number of the normal equations, and
 * a singular system leaves a row of the triangle exactly zero, so no rank tolerance is needed.
 */
#include "reference.h"

#include <math.h>

#include "checked.h"

enum { KEPT, OUTLIER, SHIFT };

/* LEVEL is the last unknown, so that its row of the triangle is all the next step needs. */
enum { CLEANED, PREVIOUS_LEVEL, LEVEL, TARGET, COLUMNS };

/* The least cost of the rows so far, given the last level x: (slope x - target)^2 + cost. */
typedef struct Prefix {
    long double slope;
    long double target;
    long double cost;
} Prefix;

typedef struct Triangle {
    long double row[TARGET][COLUMNS];
    long double cost;
} Triangle;

/* Adds the square of a residual, which is overwritten. */
static void rotate_in(Triangle *triangle, long double *residual)
{
    for (int i = 0; i < TARGET; i++) {
        long double *row = triangle->row[i];

        if (residual[i] == 0)
            continue;
        if (row[i] == 0) {
            for (int j = i; j < COLUMNS; j++)
                row[j] = residual[j];
            return;
        }

        long double norm = sqrtl(row[i] * row[i] + residual[i] * residual[i]);
        long double cosine = row[i] / norm;
        long double sine = residual[i] / norm;

        row[i] = norm;
        for (int j = i + 1; j < COLUMNS; j++) {
            long double upper = row[j];

            row[j] = cosine * upper + sine * residual[j];
            residual[j] = cosine * residual[j] - sine * upper;
        }
    }
    triangle->cost += residual[TARGET] * residual[TARGET];
}

/* Adding a constant to y changes nothing, so measuring from an observation saves digits. */
static double first_observation(const RefEsoc *model)
{
    for (int t = 0; t < model->n; t++)
        if (!isnan(model->y[t]))
            return model->y[t];
    return 0;
}

static Prefix extend(const RefEsoc *model, double origin, const Prefix *prefix, int t, int kind)
{
    bool missing = isnan(model->y[t]);
    bool outlier = !missing && kind == OUTLIER;
    bool shift = !missing && kind == SHIFT;
    long double y = missing ? 0 : (long double)model->y[t] - origin;
    long double weight = model->weight ? model->weight[t] : 1;
    long double stiffness = model->stiffness ? model->stiffness[t] : 1;
    long double beta = model->beta;
    long double fit = sqrtl(weight);
    long double link = t == 0 || shift ? 0 : sqrtl(weight * stiffness * model->mu1);
    long double fit_row[COLUMNS] = {fit, 0, -fit, 0};
    long double link_row[COLUMNS] = {link * beta, link * (1 - beta), -link, 0};
    Triangle triangle = {.row[PREVIOUS_LEVEL] = {0, prefix->slope, 0, prefix->target},
                         .cost = prefix->cost};

    if (outlier) {
        long double ridge = sqrtl(weight * model->mu2);
        long double ridge_row[COLUMNS] = {ridge, 0, 0, ridge * y};

        rotate_in(&triangle, ridge_row);
        triangle.cost += model->lambda[t];
    } else if (!missing) {
        fit_row[TARGET] = -fit_row[CLEANED] * y;
        link_row[TARGET] = -link_row[CLEANED] * y;
        fit_row[CLEANED] = link_row[CLEANED] = 0;
    }
    rotate_in(&triangle, fit_row);
    rotate_in(&triangle, link_row);
    if (shift)
        triangle.cost += t == 0 ? INFINITY : model->shift_penalty;
    return (Prefix){triangle.row[LEVEL][LEVEL], triangle.row[LEVEL][TARGET], triangle.cost};
}

double ref_esoc_cost(const RefEsoc *model, const unsigned char *kind)
{
    double origin = first_observation(model);
    Prefix prefix = {0};

    for (int t = 0; t < model->n; t++) {
        ref_require(isnan(model->y[t]) || kind[t] <= SHIFT, "unknown kind of row");
        prefix = extend(model, origin, &prefix, t, kind[t]);
    }
    return (double)prefix.cost;
}

static long double best_completion(const RefEsoc *model, double origin, const Prefix *prefix, int t)
{
    if (t == model->n)
        return prefix->cost;

    long double best = INFINITY;
    int last_kind = t > 0 && isfinite(model->shift_penalty) ? SHIFT : OUTLIER;

    if (isnan(model->y[t]))
        last_kind = KEPT;
    for (int kind = KEPT; kind <= last_kind; kind++) {
        Prefix longer = extend(model, origin, prefix, t, kind);
        long double cost = best_completion(model, origin, &longer, t + 1);

        if (cost < best)
            best = cost;
    }
    return best;
}

double ref_esoc_enumerate(const RefEsoc *model)
{
    Prefix empty = {0};

    return (double)best_completion(model, first_observation(model), &empty, 0);
}
