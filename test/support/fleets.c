#include "support/fleets.h"

#include <stdio.h>

enum { REGIONS = 4, ZONES_A_REGION = 6, SERVICES = 12 };

static Numbers random_numbers(Random *random, FleetKind kind, double factor)
{
    double size = random_magnitude(random, 30, 300);
    double wobble = 1 + 0.03 * random_normal(random);

    if (kind == FLEET_GAUGES)
        return (Numbers){{size * factor * wobble, size, 0.03 * size}};

    double actual = factor > 0 ? random_count(random, size * factor * wobble) : 0;
    double expected = random_count(random, size);

    return kind == FLEET_COUNTS ? (Numbers){{actual, expected}}
                                : (Numbers){{actual, 20 * size, expected, 20 * size}};
}

Fleet random_fleet(Host *host, Random *random, FleetKind kind, double factor)
{
    static const int counts[] = {REGIONS, REGIONS * ZONES_A_REGION, SERVICES};
    Fleet fleet = {kind, counts[ZONE] * SERVICES, NULL, {NO_VALUE, NO_VALUE, NO_VALUE}};
    int key = random_below(random, FLEET_KEYS);

    fleet.rows = HOST_NEW(host, FleetRow, fleet.n_rows);
    fleet.fault[key] = random_below(random, counts[key]);
    if (key == REGION && random_chance(random, 0.5))
        fleet.fault[SERVICE] = random_below(random, SERVICES);
    for (int i = 0; i < fleet.n_rows; i++) {
        FleetRow row = {.values = {i / SERVICES / ZONES_A_REGION, i / SERVICES, i % SERVICES}};
        bool is_hit = true;

        for (int k = 0; k < FLEET_KEYS; k++)
            is_hit &= fleet.fault[k] == NO_VALUE || fleet.fault[k] == row.values[k];
        row.numbers = random_numbers(random, kind, is_hit ? factor : 1);
        fleet.rows[i] = row;
    }
    return fleet;
}

Table fleet_table(Host *host, const Fleet *fleet)
{
    bool is_ratio = fleet->kind == FLEET_RATES;
    bool present[] = {true, true, fleet->kind != FLEET_COUNTS, is_ratio};
    Table table = {.measure = is_ratio ? MEASURE_RATIO : MEASURE_AMOUNT};

    for (int i = 0; i < fleet->n_rows; i++) {
        table_add_row(host, &table, fleet->rows[i].numbers, present);
        for (int k = 0; k < FLEET_KEYS; k++) {
            char text[16];
            int size = snprintf(text, sizeof(text), "%d", fleet->rows[i].values[k]);

            if (fleet->rows[i].values[k] != NO_VALUE)
                table_set_key(host, &table, (Label){&"abc"[k], 1}, (Label){text, size});
        }
    }
    return table;
}
