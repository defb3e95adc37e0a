/* A fuzz target makes one hostile case from a seed, runs it, and checks what must always hold. */
#ifndef MIQPTW_TEST_FUZZ_H
#define MIQPTW_TEST_FUZZ_H

#include "support/random.h"
#include "support/test_host.h"

/* Ends the program with the seed and the condition. */
void fuzz_require(bool holds, const char *condition);
#define REQUIRE(condition) fuzz_require(condition, #condition)

/* Finite, but at an edge of double precision or of any size. */
double hostile_number(Random *random);

/* Runs the job with a bounded amount of work, as a statement_timeout would. */
Outcome run_bounded(TestHost *test, void (*job)(Host *host, void *argument), void *argument);

void fuzz_series(Random *random);
void fuzz_problems(Random *random);
void fuzz_states(Random *random);
void fuzz_changes(Random *random);

#endif
