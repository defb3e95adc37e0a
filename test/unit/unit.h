/* A test is a function declared with TEST. Each runs with its own host, and prints one TAP line. */
#ifndef MIQPTW_TEST_UNIT_H
#define MIQPTW_TEST_UNIT_H

#include "core/numbers.h"
#include "support/random.h"
#include "support/test_host.h"

void unit_register(const char *name, void (*body)(Host *host));

/* Ends the running test. */
_Noreturn void unit_fail(const char *file, int line, const char *condition, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

#define TEST(name)                                                                                 \
    static void name(Host *host);                                                                  \
    __attribute__((constructor)) static void register_##name(void)                                 \
    {                                                                                              \
        unit_register(#name, name);                                                                \
    }                                                                                              \
    static void name(Host *host __attribute__((unused)))

#define CHECK(condition, ...)                                                                      \
    do {                                                                                           \
        if (!(condition))                                                                          \
            unit_fail(__FILE__, __LINE__, #condition, __VA_ARGS__);                                \
    } while (0)

static inline bool close_to(double actual, double expected, double relative, double absolute)
{
    return fabs(actual - expected) <= relative * fabs(expected) + absolute;
}

/* How many seeds a property test tries: `usual`, times the environment's SEED_FACTOR. */
int seed_count(int usual);

#endif
