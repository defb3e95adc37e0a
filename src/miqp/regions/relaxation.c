#include "miqp/regions/relaxation.h"

#include <math.h>
#include <string.h>

#include "core/numbers.h"
#include "core/order.h"

#define MOST_TO_COUNT 32

#define EIGHT_FROM(i) i, (i) + 1, (i) + 2, (i) + 3, (i) + 4, (i) + 5, (i) + 6, (i) + 7
static const uint8_t in_place[] = {EIGHT_FROM(0),  EIGHT_FROM(8),  EIGHT_FROM(16), EIGHT_FROM(24),
                                   EIGHT_FROM(32), EIGHT_FROM(40), EIGHT_FROM(48), EIGHT_FROM(56)};

Relaxation relaxation_create(Host *host, const Problem *problem, int detail)
{
    int d = problem->tree.width + 1;
    /* Three parts at once, and a generator for each variable taken in. */
    int stride = 3 * generator_limit(d, detail) + d;

    return (Relaxation){
        .host = host,
        .most_pull = problem->most_pull,
        .detail = detail,
        .stride = stride,
        .quadratic = HOST_NEW(host, double, quadratic_size(d)),
        .generators = HOST_NEW(host, double, (d * stride)),
        .scores = HOST_NEW(host, double, 2 * stride),
    };
}

void relaxation_free(Relaxation *relaxation)
{
    host_free(relaxation->host, relaxation->quadratic);
    host_free(relaxation->host, relaxation->generators);
    host_free(relaxation->host, relaxation->scores);
}

void relaxation_clear(Relaxation *relaxation, int d)
{
    relaxation->d = d;
    relaxation->n_generators = 0;
    memset(relaxation->quadratic, 0, quadratic_size(d) * sizeof(double));
}

static inline double *coordinates(const Relaxation *relaxation, int i)
{
    return relaxation->generators + i * relaxation->stride;
}

/*
 * Sets each score to 1 for the `keep` generators that a box would hurt most, and to 0 for the
 * others. One that lies along an axis loses nothing (Girard's rule).
 */
ALSO_FOR_AVX2 static void choose_generators(Relaxation *relaxation, const uint8_t *places, int d,
                                            int keep)
{
    int count = relaxation->n_generators;
    double *scores = relaxation->scores;
    double *largest = scores + count;

    memset(scores, 0, 2 * count * sizeof(double));
    if (keep == 0)
        return;
    for (int i = 0; i < d; i++) {
        const double *row = coordinates(relaxation, places[i]);

        for (int g = 0; g < count; g++) {
            scores[g] += fabs(row[g]);
            largest[g] = greater(largest[g], fabs(row[g]));
        }
    }
    for (int g = 0; g < count; g++)
        largest[g] = scores[g] -= largest[g];

    /* Counting has no branch to mispredict, which outweighs its comparisons while they are few. */
    if (count <= MOST_TO_COUNT) {
        for (int g = 0; g < count; g++) {
            int64_t n_as_high = 0;

            for (int other = 0; other < count; other++)
                n_as_high += largest[other] >= largest[g];
            scores[g] = n_as_high <= keep;
        }
        return;
    }

    double best_boxed = select_rank(relaxation->host, largest, count, count - keep - 1);

    for (int g = 0; g < count; g++)
        scores[g] = scores[g] > best_boxed;
}

/* Boxes enough generators to leave room for several steps, as every boxing loses a little. */
static void reduce(Relaxation *relaxation, const uint8_t *places, int d)
{
    double boxes[MAX_BAG];
    double totals[MAX_BAG];
    bool too_loose = false;
    int kept = 0;

    choose_generators(relaxation, places, d, d == 1 ? 0 : d * relaxation->detail / 2);
    for (int i = 0; i < d; i++) {
        double *row = coordinates(relaxation, places[i]);
        double box = 0;
        double total = 0;

        kept = 0;
        for (int g = 0; g < relaxation->n_generators; g++) {
            double coordinate = row[g];

            row[kept] = coordinate;
            kept += relaxation->scores[g] > 0;
            box += (1 - relaxation->scores[g]) * fabs(coordinate);
            total += fabs(coordinate);
        }
        boxes[i] = box;
        totals[i] = total;
        too_loose |= box > relaxation->most_pull;
    }
    if (d > 1 && totals[d - 1] > 0) {
        relaxation->boxed += too_loose ? 1 : boxes[d - 1] / totals[d - 1];
        relaxation->n_reductions++;
    }
    /* Where generators fade slowly, boxes of boxes would grow without end. */
    for (int i = 0; too_loose && i < d; i++)
        boxes[i] = lesser(totals[i], relaxation->most_pull);
    kept = too_loose ? 0 : kept;
    for (int i = 0; i < d; i++)
        for (int j = 0; j < d; j++)
            coordinates(relaxation, places[i])[kept + j] = i == j ? boxes[i] : 0;
    relaxation->n_generators = kept + d;
}

void relaxation_add(Relaxation *relaxation, const Stored *part, const uint8_t *places)
{
    int d = relaxation->d;
    int count = part->n_generators;
    const double *source = stored_generators(part);

    places = places ? places : in_place;
    if (relaxation->n_generators + count + d > relaxation->stride)
        reduce(relaxation, in_place, d);
    quadratic_add(relaxation->quadratic, part->numbers, part->d, places);
    for (int i = 0, next = 0; i < d; i++) {
        double *target = coordinates(relaxation, i) + relaxation->n_generators;

        if (next < part->d && places[next] == i)
            memcpy(target, source + next++ * part->stride, count * sizeof(double));
        else
            memset(target, 0, count * sizeof(double));
    }
    relaxation->n_generators += count;
    host_work(relaxation->host, 4 + d * (count + d) / 8);
}

ALWAYS_INLINE void take_in_at_width(Relaxation *relaxation, int k, const Variable *variable, int d)
{
    int count = relaxation->n_generators++;
    double *f = relaxation->quadratic;
    double inverse = 1 / quadratic_curvature(f, k);
    const double *own = coordinates(relaxation, k);
    double column[MAX_BAG + 1];

    column[0] = f[quadratic_size(k)] - variable->gradient_centre;
    for (int i = 0; i < d; i++)
        column[i + 1] = f[quadratic_size(greater_int(i, k)) + lesser_int(i, k) + 1];
    for (int i = 0; i < d; i++) {
        double multiplier = column[i + 1] * inverse;
        double *row = f + quadratic_size(i);
        double *generators = coordinates(relaxation, i);

        if (i == k)
            continue;
        for (int j = 0; j <= i + 1; j++)
            row[j] -= multiplier * column[j];
        for (int g = 0; g < count; g++)
            generators[g] -= multiplier * own[g];
        generators[count] = multiplier * variable->gradient_radius;
    }
    coordinates(relaxation, k)[count] = 0;
    host_work(relaxation->host, 4 + d * (count + d) / 8);
}

static void take_in(Relaxation *relaxation, int k, const Variable *variable)
{
    if (relaxation->d == 3)
        take_in_at_width(relaxation, k, variable, 3);
    else
        take_in_at_width(relaxation, k, variable, relaxation->d);
}

void relaxation_store(Relaxation *relaxation, const Variable *const *variables,
                      const uint8_t *places, int d, Stored *out)
{
    places = places ? places : in_place;
    for (int k = relaxation->d - 1, next = d - 1; k >= 0; k--)
        if (next >= 0 && places[next] == k)
            next--;
        else
            take_in(relaxation, k, variables[k]);
    if (relaxation->n_generators > generator_limit(d, relaxation->detail))
        reduce(relaxation, places, d);

    int count = out->n_generators = relaxation->n_generators;
    double *target = out->numbers;

    out->d = (int16_t)d;
    out->stride = (int16_t)generator_limit(d, relaxation->detail);
    *target++ = 0;
    for (int i = 0; i < d; i++) {
        const double *row = relaxation->quadratic + quadratic_size(places[i]);

        *target++ = row[0];
        for (int j = 0; j <= i; j++)
            *target++ = row[places[j] + 1];
    }
    for (int i = 0; i < d; i++, target += out->stride) {
        memcpy(target, coordinates(relaxation, places[i]), count * sizeof(double));
        for (int g = count; d > 1 && g % GENERATOR_BLOCK; g++)
            target[g] = 0;
    }
}
