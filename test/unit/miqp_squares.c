/* Least squares against enumeration. */
#include "support/regressions.h"
#include "unit/unit.h"

TEST(miqp_least_squares_agree_with_enumeration)
{
    for (int seed = 0; seed < seed_count(2000); seed++) {
        Regression regression = random_regression(&(Random){seed});
        MiqpSolution solution = solve_regression(host, &regression, MIQP_NO_OPTIONS);
        double optimum = regression_optimum(&regression);
        double cost = 0;

        for (int i = 0; i < regression.n_rows; i++) {
            double residual = -regression.y[i];

            for (int j = 0; j < regression.n_columns; j++)
                residual += regression.a[i][j] * solution.x[j];
            cost += square(residual);
        }
        for (int j = 0; j < regression.n_columns; j++)
            cost += regression.ridge * square(solution.x[j]) + solution.z[j] * regression.lambda[j];
        CHECK(solution.stats.optimal && close_to(solution.objective, optimum, 1e-10, 1e-9) &&
                  close_to(cost, optimum, 1e-10, 1e-9),
              "seed %d: %.15g and %.15g, not %.15g", seed, solution.objective, cost, optimum);
    }
}

TEST(miqp_least_squares_lose_nothing_to_an_offset)
{
    for (int seed = 0; seed < seed_count(500); seed++) {
        Random random = {seed};
        Regression regression = random_regression(&random);
        double offset = round(random_magnitude(&random, 1e3, 1e15));

        regression.ridge = 0;

        MiqpSolution plain = solve_regression(host, &regression, MIQP_NO_OPTIONS);

        for (int i = 0; i < regression.n_rows; i++)
            regression.y[i] += offset;

        MiqpSolution moved = solve_regression(host, &regression, MIQP_NO_OPTIONS);

        CHECK(moved.stats.optimal && close_to(moved.objective, plain.objective, 1e-12, 1e-12),
              "seed %d: %.17g, not %.17g", seed, moved.objective, plain.objective);
        for (int j = 0; j < regression.n_columns; j++)
            CHECK(close_to(moved.x[j], plain.x[j] + (j == 0 ? offset : 0), 1e-15, 1e-11),
                  "seed %d, offset %g: column %d", seed, offset, j);
    }
}
