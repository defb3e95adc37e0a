/* Explaining a change: planted causes, what must not matter, and slices against brute force. */
#include <stdlib.h>
#include <string.h>

#include "support/fleets.h"
#include "unit/unit.h"

static Causes explain_fleet(Host *host, const Fleet *fleet)
{
    Table table = fleet_table(host, fleet);

    return explain_change(host, &table, EXPLAIN_USUAL_DEPTH);
}

static bool names(const Cause *cause, const int *values)
{
    int named[FLEET_KEYS] = {NO_VALUE, NO_VALUE, NO_VALUE};

    for (int k = 0; k < cause->n_keys; k++) {
        char text[16] = {0};

        memcpy(text, cause->values[k].bytes, cause->values[k].size);
        named[cause->keys[k].bytes[0] - 'a'] = (int)strtol(text, NULL, 10);
    }
    return memcmp(named, values, sizeof(named)) == 0;
}

TEST(explain_names_a_planted_cause_and_nothing_else)
{
    static const double factors[] = {0, 0.4, 2.5, 20};
    int n_seeds = seed_count(240);
    int n_wrong = 0;

    for (int seed = 0; seed < n_seeds; seed++) {
        Fleet fleet = random_fleet(host, &(Random){seed}, seed % FLEET_KINDS, factors[seed % 4]);
        Causes causes = explain_fleet(host, &fleet);

        CHECK(causes.count > 0 && names(causes.of, fleet.fault), "seed %d", seed);
        CHECK((causes.of->score > 0) == (factors[seed % 4] > 1), "seed %d", seed);
        n_wrong += causes.count > 1;
    }
    CHECK(n_wrong <= 1 + n_seeds / 50, "%d of %d name more", n_wrong, n_seeds);
}

TEST(explain_seldom_speaks_of_noise)
{
    int n_seeds = seed_count(300);
    int n_spoken = 0;

    for (int seed = 0; seed < n_seeds; seed++) {
        Fleet fleet = random_fleet(host, &(Random){seed}, seed % FLEET_KINDS, 1);

        n_spoken += explain_fleet(host, &fleet).count > 0;
    }
    CHECK(n_spoken <= 1 + n_seeds / 50, "%d of %d", n_spoken, n_seeds);
}

static bool have_same_name(const Cause *a, const Cause *b)
{
    bool same = a->n_keys == b->n_keys;

    for (int k = 0; same && k < a->n_keys; k++)
        same = a->keys[k].bytes[0] == b->keys[k].bytes[0] &&
               a->values[k].size == b->values[k].size &&
               memcmp(a->values[k].bytes, b->values[k].bytes, a->values[k].size) == 0;
    return same;
}

/* Some rows lose keys, so that keys arrive in another order too, and rows must be added up. */
static void drop_keys(Random *random, Fleet *fleet)
{
    double chance = random_between(random, 0, 0.5);

    for (int i = 0; i < fleet->n_rows; i++)
        for (int k = 0; k < FLEET_KEYS; k++)
            if (random_chance(random, chance))
                fleet->rows[i].values[k] = NO_VALUE;
}

TEST(explain_gives_the_same_bits_in_any_order_of_rows)
{
    int n_compared = 0;

    for (int seed = 0; seed < seed_count(200); seed++) {
        Random random = {seed};
        Fleet fleet = random_fleet(host, &random, seed % FLEET_KINDS, 3);

        drop_keys(&random, &fleet);

        Causes before = explain_fleet(host, &fleet);

        for (int i = 1; i < fleet.n_rows; i++) {
            int other = random_below(&random, i + 1);
            FleetRow row = fleet.rows[i];

            fleet.rows[i] = fleet.rows[other];
            fleet.rows[other] = row;
        }

        Causes after = explain_fleet(host, &fleet);

        CHECK(before.count == after.count, "seed %d", seed);
        for (const Cause *a = before.of, *b = after.of; a < before.of + before.count; a++, b++)
            CHECK(have_same_name(a, b) && a->n_rows == b->n_rows && a->actual == b->actual &&
                      a->expected == b->expected && a->share == b->share && a->score == b->score,
                  "seed %d", seed);
        n_compared += before.count;
    }
    CHECK(n_compared > 0, "no causes");
}

TEST(explain_does_not_depend_on_units)
{
    for (int seed = 0; seed < seed_count(90); seed++) {
        Random random = {seed};
        Fleet fleet = random_fleet(host, &random, seed % FLEET_KINDS, 3);
        Causes before = explain_fleet(host, &fleet);
        double unit = random_magnitude(&random, 1e-30, 1e30);

        for (int i = 0; i < fleet.n_rows; i++)
            for (int k = 0; k < MOST_NUMBERS; k += fleet.kind == FLEET_RATES ? 2 : 1)
                fleet.rows[i].numbers.of[k] *= unit;

        Causes after = explain_fleet(host, &fleet);

        CHECK(before.count == after.count && have_same_name(before.of, after.of) &&
                  close_to(after.of->score, before.of->score, 1e-6, 0),
              "seed %d", seed);
    }
}

enum { FEW_ROWS = 14 };

/* The leaves that agree with `leaf` on the keys, as bits; none if it lacks one of them. */
static unsigned leaves_like(const Leaves *leaves, int leaf, unsigned keys)
{
    unsigned like = (1U << leaves->count) - 1;

    for (int k = 0; k < leaves->n_keys; k++) {
        const int *codes = leaves->keys[k].codes;

        for (int i = 0; (keys >> k & 1) && i < leaves->count; i++)
            if (codes[i] != codes[leaf] || codes[i] == NO_VALUE)
                like &= ~(1U << i);
    }
    return like;
}

TEST(each_set_of_leaves_is_one_slice_under_its_shortest_name)
{
    for (int seed = 0; seed < seed_count(300); seed++) {
        Random random = {seed};
        FleetRow rows[FEW_ROWS];
        int depth = 1 + seed % FLEET_KEYS;
        uint8_t shortest[1 << FEW_ROWS] = {0}; /* the length of the name, plus 1 */
        int n_sets = 0;

        for (int i = 0; i < FEW_ROWS; i++) {
            rows[i].numbers = (Numbers){{2, 1}};
            for (int k = 0; k < FLEET_KEYS; k++)
                rows[i].values[k] = NO_VALUE + random_below(&random, 2 + seed % 5);
        }

        Table table = fleet_table(host, &(Fleet){.n_rows = FEW_ROWS, .rows = rows});
        Leaves leaves = leaves_of(host, &table);
        Changes changes = changes_of(host, &leaves);
        Slices slices = slices_of(host, &leaves, &changes, depth);

        for (unsigned keys = 0; keys < 1U << leaves.n_keys; keys++) {
            int length = __builtin_popcount(keys);

            for (int leaf = 0; length <= depth && leaf < leaves.count; leaf++) {
                unsigned set = leaves_like(&leaves, leaf, keys);

                n_sets += set && !shortest[set];
                if (!shortest[set] || length < shortest[set])
                    shortest[set] = (uint8_t)(length + 1);
            }
        }
        CHECK(slices.count == n_sets, "seed %d: %d, not %d", seed, slices.count, n_sets);
        for (const Slice *slice = slices.of; slice < slices.of + slices.count; slice++) {
            unsigned set = 0;

            for (int k = 0; k < slice->count; k++)
                set |= 1U << slice->leaves[k];
            CHECK(set == leaves_like(&leaves, slice->leaves[0], slice->keys) &&
                      shortest[set] == __builtin_popcount(slice->keys) + 1,
                  "seed %d", seed);
            shortest[set] = 0;
        }
    }
}
