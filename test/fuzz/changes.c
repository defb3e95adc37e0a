/* Tables to explain, with keys missing or repeated and numbers at the edges of what is allowed. */
#include <string.h>

#include "core/numbers.h"
#include "fuzz/fuzz.h"
#include "support/fleets.h"

static double edge_number(Random *random)
{
    static const double edges[] = {0, 0, 1, EXPLAIN_LARGEST_NUMBER, EXPLAIN_LEAST_NUMBER};

    return random_chance(random, 0.5)
               ? edges[random_below(random, LENGTH_OF(edges))]
               : random_magnitude(random, EXPLAIN_LEAST_NUMBER, EXPLAIN_LARGEST_NUMBER);
}

static void damage(Random *random, Fleet *fleet)
{
    double keys_chance = random_magnitude(random, 1e-3, 2);
    double numbers_chance = random_magnitude(random, 1e-3, 2);

    fleet->n_rows = (int)random_magnitude(random, 1, fleet->n_rows);
    for (FleetRow *row = fleet->rows; row < fleet->rows + fleet->n_rows; row++) {
        for (int k = 0; k < FLEET_KEYS; k++)
            if (random_chance(random, keys_chance))
                row->values[k] = NO_VALUE + random_below(random, 5);
        for (int k = 0; k < MOST_NUMBERS; k++) {
            bool can_be_negative = fleet->kind != FLEET_RATES && k != NOISE;

            if (random_chance(random, numbers_chance))
                row->numbers.of[k] =
                    edge_number(random) * (can_be_negative && random_chance(random, 0.3) ? -1 : 1);
        }
    }
    if (random_chance(random, 0.1))
        fleet->rows->numbers.of[random_below(random, MOST_NUMBERS)] = hostile_number(random);
}

static void run(Host *host, void *random)
{
    Fleet fleet = random_fleet(host, random, random_below(random, FLEET_KINDS), 3);

    damage(random, &fleet);

    Table table = fleet_table(host, &fleet);
    int depth = 1 + random_below(random, FLEET_KEYS);
    Causes causes = explain_change(host, &table, depth);

    for (int k = 0; k < causes.count; k++) {
        const Cause *cause = &causes.of[k];

        REQUIRE(cause->n_keys <= depth && cause->n_rows >= 1 && cause->n_rows <= fleet.n_rows);
        REQUIRE(isfinite(cause->actual) && isfinite(cause->expected) && isfinite(cause->change));
        REQUIRE(isfinite(cause->score) && !isinf(cause->share));
        REQUIRE(k == 0 || fabs(cause->change) <= fabs(cause[-1].change));
    }
}

void fuzz_changes(Random *random)
{
    TestHost test;

    /* Only a row's own numbers may be refused. */
    if (run_bounded(&test, run, random) == OUTCOME_FAILED)
        fuzz_require(strstr(test.message, "A row's") != NULL, test.message);
}
