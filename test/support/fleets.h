/* Tables to explain: regions, their zones, and services in each zone, with a fault in one slice. */
#ifndef MIQPTW_TEST_FLEETS_H
#define MIQPTW_TEST_FLEETS_H

#include "explain/explain.h"
#include "support/random.h"

enum { REGION, ZONE, SERVICE, FLEET_KEYS };

typedef enum FleetKind { FLEET_COUNTS, FLEET_GAUGES, FLEET_RATES, FLEET_KINDS } FleetKind;

typedef struct FleetRow {
    int values[FLEET_KEYS]; /* NO_VALUE leaves the key out */
    Numbers numbers;
} FleetRow;

typedef struct Fleet {
    FleetKind kind;
    int n_rows;
    FleetRow *rows;
    int fault[FLEET_KEYS]; /* NO_VALUE for any */
} Fleet;

/* The fault multiplies its rows by `factor`, so 1 is none. */
Fleet random_fleet(Host *host, Random *random, FleetKind kind, double factor);

/* Keys are named "a", "b" and "c", and values are in decimal. */
Table fleet_table(Host *host, const Fleet *fleet);

#endif
