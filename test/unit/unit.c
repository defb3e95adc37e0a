/* usage: unit [PART_OF_A_NAME] */
#include "unit/unit.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_TESTS 256

typedef struct Test {
    const char *name;
    void (*body)(Host *host);
} Test;

static Test tests[MAX_TESTS];
static int n_tests;
static Host *running;

void unit_register(const char *name, void (*body)(Host *host))
{
    if (n_tests == MAX_TESTS)
        abort();
    tests[n_tests++] = (Test){name, body};
}

void unit_fail(const char *file, int line, const char *condition, const char *format, ...)
{
    char detail[200];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(detail, sizeof(detail), format, arguments);
    va_end(arguments);
    host_fail(running, STATUS_CHECK_FAILED, condition, NULL, "%s:%d: %s", file, line, detail);
}

int seed_count(int usual)
{
    const char *factor = getenv("SEED_FACTOR");

    return factor ? (int)ceil(usual * strtod(factor, NULL)) : usual;
}

static void run_test(Host *host, void *test)
{
    running = host;
    ((Test *)test)->body(host);
}

int main(int argc, char **argv)
{
    int run = 0;
    int failed = 0;

    for (int i = 0; i < n_tests; i++) {
        TestHost host = {0};

        if (argc > 1 && !strstr(tests[i].name, argv[1]))
            continue;
        if (test_host_run(&host, run_test, &tests[i]) == OUTCOME_DONE) {
            printf("ok %d - %s\n", ++run, tests[i].name);
        } else {
            printf("not ok %d - %s\n# %s\n", ++run, tests[i].name, host.message);
            failed++;
        }
        fflush(stdout);
    }
    printf("1..%d\n", run);
    return failed > 0 || run == 0;
}
