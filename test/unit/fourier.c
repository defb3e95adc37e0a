#include "core/fourier.h"

#include <string.h>

#include "unit/unit.h"

TEST(autocorrelation_agrees_with_plain_sums)
{
    for (int n = 1; n <= 200; n++) {
        Random random = {n};
        double given[2][200];
        double sums[2][200];

        for (int t = 0; t < 2 * n; t++)
            given[t % 2][t / 2] = random_normal(&random);
        memcpy(sums, given, sizeof(sums));
        autocorrelate_both(host, sums[0], sums[1], n, n / 2);
        for (int k = 0; k < 2 * (n / 2); k++) {
            double sum = 0;

            for (int t = k / 2; t < n; t++)
                sum += given[k % 2][t] * given[k % 2][t - k / 2];
            CHECK(close_to(sums[k % 2][k / 2], sum, 0, 1e-11), "%d rows, lag %d", n, k / 2);
        }
    }
}
