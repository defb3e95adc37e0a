/* The model with a slope as plain least squares, by rotations in long double. */
#include "reference.h"

#include <math.h>
#include <stdlib.h>

#include "checked.h"

enum { KEPT, OUTLIER, SHIFT };

/* The last two unknowns' rows of the triangle are all that the next step needs. */
enum { CLEANED, OLD_LEVEL, OLD_SLOPE, LEVEL, SLOPE, TARGET, COLUMNS };

/* What rounding leaves of an entry that cancels, which must not pass for information. */
#define CANCELLED 1e-17L

typedef struct Prefix {
    long double rows[2][3]; /* level, slope, target */
    long double cost;
} Prefix;

typedef struct Triangle {
    long double rows[TARGET][COLUMNS];
    long double cost;
} Triangle;

static void add_square(Triangle *triangle, long double *terms)
{
    for (int i = 0; i < TARGET; i++) {
        long double *row = triangle->rows[i];
        long double length = hypotl(row[i], terms[i]);

        if (terms[i] == 0)
            continue;

        long double along = row[i] / length;
        long double across = terms[i] / length;

        for (int j = i; j < COLUMNS; j++) {
            long double rest = along * terms[j] - across * row[j];

            row[j] = along * row[j] + across * terms[j];
            terms[j] = fabsl(rest) > CANCELLED * fabsl(along * terms[j]) ? rest : 0;
        }
    }
    triangle->cost += terms[TARGET] * terms[TARGET];
}

static Prefix extend(const RefHolt *holt, const Prefix *prefix, int t, int kind)
{
    const RefEsoc *model = &holt->level;
    bool missing = isnan(model->y[t]);
    bool linked = t > 0 && (missing || kind != SHIFT);
    long double fit = sqrtl(model->weight[t]);
    long double link = linked * fit * sqrtl((long double)model->stiffness[t] * model->mu1);
    long double bend = linked * fit * sqrtl((long double)holt->mu_slope / holt->steps[t]);
    long double carried = link * (1 - (long double)model->beta);
    long double squares[3][COLUMNS] = {
        {[CLEANED] = fit, [LEVEL] = -fit},
        {link * model->beta, carried, carried * holt->steps[t], -link},
        {[OLD_SLOPE] = bend, [SLOPE] = -bend},
    };
    Triangle triangle = {.cost = prefix->cost};

    for (int i = 0; i < 2; i++) {
        triangle.rows[OLD_LEVEL + i][OLD_LEVEL] = prefix->rows[i][0];
        triangle.rows[OLD_LEVEL + i][OLD_SLOPE] = prefix->rows[i][1];
        triangle.rows[OLD_LEVEL + i][TARGET] = prefix->rows[i][2];
    }
    for (int i = 0; i < 3; i++) {
        if (!missing && kind != OUTLIER) {
            squares[i][TARGET] = -squares[i][CLEANED] * model->y[t];
            squares[i][CLEANED] = 0;
        }
        add_square(&triangle, squares[i]);
    }

    Prefix longer = {.cost = triangle.cost};

    for (int i = 0; i < 2; i++)
        for (int j = 0; j < 3; j++)
            longer.rows[i][j] = triangle.rows[LEVEL + i][LEVEL + j];
    if (!missing && kind != KEPT)
        longer.cost += kind == OUTLIER ? model->lambda[t] : model->shift_penalty;
    return longer;
}

double ref_holt_cost(const RefHolt *model, const unsigned char *kind)
{
    Prefix prefix = {0};

    for (int t = 0; t < model->level.n; t++)
        prefix = extend(model, &prefix, t, kind[t]);
    return (double)prefix.cost;
}

static int last_kind(const RefEsoc *model, int t)
{
    return isnan(model->y[t]) ? KEPT : isfinite(model->shift_penalty) ? SHIFT : OUTLIER;
}

static long double best_completion(const RefHolt *model, const Prefix *prefix, int t)
{
    long double best = t == model->level.n ? prefix->cost : INFINITY;

    for (int kind = KEPT; t < model->level.n && kind <= last_kind(&model->level, t); kind++) {
        Prefix longer = extend(model, prefix, t, kind);

        best = fminl(best, best_completion(model, &longer, t + 1));
    }
    return best;
}

double ref_holt_enumerate(const RefHolt *model)
{
    return (double)best_completion(model, &(Prefix){0}, 0);
}

double ref_holt_search(const RefHolt *model)
{
    Prefix *list = ref_allocate(1, sizeof(Prefix));
    size_t count = 1;
    size_t best = 0;

    ref_require(isfinite(model->level.shift_penalty), "the search needs shifts");
    for (int t = 0; t < model->level.n; t++) {
        Prefix *next = ref_allocate(2 * count + 1, sizeof(Prefix));
        size_t n_next = 0;
        long double least = INFINITY;

        for (size_t i = 0; i < count; i++)
            for (int kind = KEPT; kind <= last_kind(&model->level, t); kind++)
                if (kind != SHIFT || i == best) {
                    next[n_next] = extend(model, &list[i], t, kind);
                    least = fminl(least, next[n_next++].cost);
                }
        free(list);
        list = next;
        count = 0;
        for (size_t i = 0; i < n_next; i++)
            if (list[i].cost <= least + model->level.shift_penalty) {
                best = list[i].cost == least ? count : best;
                list[count++] = list[i];
            }
    }

    double optimum = (double)list[best].cost;

    free(list);
    return optimum;
}
