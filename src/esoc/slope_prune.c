/*
 * Dual ascent. For any weights tau >= 0, the least value of f + sum tau (f - rival) is a lower
 * bound on f wherever it is below all rivals. Each step raises one weight, until that bound passes
 * the cap.
 */
#include "esoc/slope_prune.h"

#include <math.h>

#define MOST_STEPS 4
#define MOST_SHRINKS 4
/* Of the weight at which the sum would stop being convex. */
#define CONVEX_SHARE 0.8
/* Below this share of ll ss, a determinant computed from them is not to be trusted. */
#define NEARLY_FLAT 1e-9

/* By how much f exceeds a rival at a point, and half the gradient of that. */
typedef struct Excess {
    const Bowl *rival;
    double size;
    double by_level;
    double by_slope;
    double resistance; /* the gradient's square in the sum's inverse, times its determinant */
} Excess;

/* The point is the sum's lowest, and is measured from the lowest of f. */
static inline Excess most_promising(const Bowl *f, const Bowl *sum, const Bowl *rivals,
                                    int n_rivals, double tolerance)
{
    double own_by_level = f->ll * sum->level + f->ls * sum->slope;
    double own_by_slope = f->ls * sum->level + f->ss * sum->slope;
    double own = f->cost + tolerance + own_by_level * sum->level + own_by_slope * sum->slope;
    Excess best = {.resistance = 1};

    for (const Bowl *rival = rivals; rival < rivals + n_rivals; rival++) {
        double x = sum->level + (f->level - rival->level);
        double y = sum->slope + (f->slope - rival->slope);
        double by_level = rival->ll * x + rival->ls * y;
        double by_slope = rival->ls * x + rival->ss * y;
        double size = own - rival->cost - greater(by_level * x + by_slope * y, 0);

        if (!(size > 0))
            continue;
        by_level = own_by_level - by_level;
        by_slope = own_by_slope - by_slope;

        double resistance = sum->ss * square(by_level) - 2 * sum->ls * by_level * by_slope +
                            sum->ll * square(by_slope);

        if (!best.rival || square(size) * best.resistance > square(best.size) * resistance)
            best = (Excess){rival, size, by_level, by_slope, resistance};
    }
    return best;
}

/* Returns false if no weight that it tries raises the bound. */
static inline bool ascend(const Bowl *f, const Excess *excess, double cap, Bowl *sum)
{
    double ll = f->ll - excess->rival->ll;
    double ls = f->ls - excess->rival->ls;
    double ss = f->ss - excess->rival->ss;
    double linear = sum->ll * ss + sum->ss * ll - 2 * sum->ls * ls;
    double discriminant = square(linear) - 4 * (ll * ss - square(ls)) * sum->determinant;
    double per_limit = (sqrt(greater(discriminant, 0)) - linear) / (2 * sum->determinant);
    double weight = 4 * (cap - sum->cost) / excess->size;

    if (2 * excess->resistance * weight > excess->size * sum->determinant)
        weight = excess->size * sum->determinant / (2 * excess->resistance);
    if (weight * per_limit > CONVEX_SHARE)
        weight = CONVEX_SHARE / per_limit;
    for (int k = 0; k < MOST_SHRINKS; k++) {
        Bowl next = {
            .ll = sum->ll + weight * ll, .ls = sum->ls + weight * ls, .ss = sum->ss + weight * ss};

        next.determinant = next.ll * next.ss - square(next.ls);

        double factor = weight / next.determinant;
        double x = (next.ss * excess->by_level - next.ls * excess->by_slope) * factor;
        double y = (next.ll * excess->by_slope - next.ls * excess->by_level) * factor;
        double gain = weight * (excess->size - excess->by_level * x - excess->by_slope * y);

        if (gain > 0 && next.ll > 0 && next.determinant > NEARLY_FLAT * next.ll * next.ss) {
            next.level = sum->level - x;
            next.slope = sum->slope - y;
            next.cost = sum->cost + gain;
            *sum = next;
            return true;
        }
        weight *= 0.4;
    }
    return false;
}

bool bowl_is_covered(const Bowl *bowl, const Bowl *rivals, int n_rivals, double cap,
                     double tolerance)
{
    Bowl sum = *bowl;

    if (!(bowl->determinant > NEARLY_FLAT * bowl->ll * bowl->ss))
        return false;
    sum.level = sum.slope = 0;
    for (int step = 0; step < MOST_STEPS && sum.cost < cap; step++) {
        Excess excess = most_promising(bowl, &sum, rivals, n_rivals, tolerance);

        if (!excess.rival || !ascend(bowl, &excess, cap, &sum))
            return false;
    }
    return sum.cost >= cap;
}
