/* usage: fuzz series|problems|states|changes FIRST_SEED CASES SECONDS */
#include "fuzz/fuzz.h"

#include <float.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "core/numbers.h"

#define MOST_POLLS 2000
/* A case that takes this long has stopped polling. */
#define SECONDS_PER_CASE 120

static const char *target;
static long seed;

void fuzz_require(bool holds, const char *condition)
{
    if (holds)
        return;
    printf("not ok 1 - fuzz %s, seed %ld: %s\n", target, seed, condition);
    exit(1);
}

double hostile_number(Random *random)
{
    static const double edges[] = {0,     1,      DBL_MAX, DBL_MIN, DBL_TRUE_MIN, DBL_EPSILON,
                                   1e154, 1e-154, 1e60,    1e19,    0x1p53};
    double size = random_chance(random, 0.5) ? edges[random_below(random, LENGTH_OF(edges))]
                                             : random_magnitude(random, 1e-308, 1e308);

    return random_chance(random, 0.5) ? size : -size;
}

Outcome run_bounded(TestHost *test, void (*job)(Host *host, void *argument), void *argument)
{
    *test = (TestHost){.cancelling_poll = MOST_POLLS};

    Outcome outcome = test_host_run(test, job, argument);

    fuzz_require(outcome != OUTCOME_FAILED || test->status != STATUS_CHECK_FAILED, test->message);
    return outcome;
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        void (*run)(Random *random);
    } targets[] = {{"series", fuzz_series},
                   {"problems", fuzz_problems},
                   {"states", fuzz_states},
                   {"changes", fuzz_changes}};
    int chosen = 0;

    while (argc == 5 && chosen < LENGTH_OF(targets) && strcmp(argv[1], targets[chosen].name) != 0)
        chosen++;
    if (argc != 5 || chosen == LENGTH_OF(targets))
        return 2;
    target = argv[1];

    long first = strtol(argv[2], NULL, 10);
    long end = first + strtol(argv[3], NULL, 10);
    time_t deadline = time(NULL) + strtol(argv[4], NULL, 10);

    for (seed = first; seed < end && time(NULL) < deadline; seed++) {
        alarm(SECONDS_PER_CASE);
        targets[chosen].run(&(Random){seed});
    }
    printf("ok 1 - fuzz %s # %ld cases\n", target, seed - first);
    return 0;
}
