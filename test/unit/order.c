#include "core/order.h"

#include <stdlib.h>
#include <string.h>

#include "unit/unit.h"

enum { LONGEST = 200 };

static int ascending(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

TEST(selection_agrees_with_sorting)
{
    for (int seed = 0; seed < 2000; seed++) {
        Random random = {seed};
        int n = 1 + random_below(&random, LONGEST);
        int distinct = 1 + random_below(&random, seed % 2 ? 4 : 1000);
        int rank = random_below(&random, n);
        double values[LONGEST];
        double sorted[LONGEST];

        for (int i = 0; i < n; i++)
            sorted[i] = values[i] = random_below(&random, distinct);
        qsort(sorted, n, sizeof(double), ascending);
        CHECK(select_rank(host, values, n, rank) == sorted[rank], "seed %d", seed);
        CHECK(select_median(host, values, n) == (sorted[(n - 1) / 2] + sorted[n / 2]) / 2,
              "seed %d", seed);
    }
}

TEST(order_is_ascending_and_stable)
{
    for (int n = 1; n <= LONGEST; n++) {
        Random random = {n};
        int64_t keys[LONGEST];

        for (int i = 0; i < n; i++)
            keys[i] = random_below(&random, 20) - 10;

        const int *order = stable_order(host, keys, n);

        for (int i = 1; i < n; i++)
            CHECK(keys[order[i - 1]] < keys[order[i]] ||
                      (keys[order[i - 1]] == keys[order[i]] && order[i - 1] < order[i]),
                  "%d keys, position %d", n, i);
    }
}
