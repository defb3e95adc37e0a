/*
 * A part of the graph as a few variables feel it, whichever of its own are on.
 *
 * With all of them on, the part's least cost is a quadratic: a Schur complement. Its true gradient
 * at an optimum differs from that quadratic's by a pull, which is linear in the gradients of the
 * part's variables, each within its gradient radius. So the pull lies in a zonotope, the sum of one
 * segment [-g, g] for each generator g. Generators fade with distance (the paper's Lemma 5), and
 * the faintest are boxed.
 */
#ifndef MIQPTW_MIQP_REGIONS_RELAXATION_H
#define MIQPTW_MIQP_REGIONS_RELAXATION_H

#include "miqp/problem.h"

/* A stored relaxation of two variables or more pads its generators with zeros to whole blocks. */
#define GENERATOR_BLOCK LANES

typedef struct Stored {
    int16_t d;
    int16_t stride;
    int32_t n_generators;
    double numbers[]; /* the quadratic, then [d][stride] coordinates of the generators */
} Stored;

/* `detail` is the number of generators for each variable, and a multiple of GENERATOR_BLOCK. */
static inline int generator_limit(int d, int detail)
{
    return d == 1 ? 1 : d * detail;
}

/* In doubles, with the header. */
static inline int stored_size(int d, int detail)
{
    return 1 + quadratic_size(d) + d * generator_limit(d, detail);
}

static inline const double *stored_generators(const Stored *stored)
{
    return stored->numbers + quadratic_size(stored->d);
}

/* One that is being worked on. */
typedef struct Relaxation {
    Host *host;
    double most_pull;
    int detail;
    int d;
    int n_generators;
    int stride;
    double *quadratic;
    double *generators; /* [d][stride] */
    double *scores;     /* [2 stride] */
    double boxed;       /* over all reductions, the sum of the shares that went into the box */
    int64_t n_reductions;
} Relaxation;

Relaxation relaxation_create(Host *host, const Problem *problem, int detail);
void relaxation_free(Relaxation *relaxation);

void relaxation_clear(Relaxation *relaxation, int d);

/* Adds a part whose variables stand at places[part->d]; NULL if they are the first ones. */
void relaxation_add(Relaxation *relaxation, const Stored *part, const uint8_t *places);

/*
 * Takes all variables but those at places[d] into the part, and stores the result. `variables` has
 * one for each of the relaxation's. The relaxation has to be cleared afterwards, unless all are
 * kept.
 */
void relaxation_store(Relaxation *relaxation, const Variable *const *variables,
                      const uint8_t *places, int d, Stored *out);

#endif
