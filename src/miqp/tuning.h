/* Hints to the compiler, for the short loops over a bag's variables. None changes any result. */
#ifndef MIQPTW_MIQP_TUNING_H
#define MIQPTW_MIQP_TUNING_H

#include <stdint.h>

/* For functions that take d as an argument so that it can be a constant where they are used. */
#define ALWAYS_INLINE static inline __attribute__((always_inline))

/* Four doubles that one instruction works on, where the processor has it. */
#define LANES 4
typedef double Lanes
    __attribute__((vector_size(LANES * sizeof(double)), aligned(sizeof(double)), may_alias));
typedef int64_t LaneBits __attribute__((vector_size(sizeof(Lanes))));

/* Compiles a function twice, for the loader to choose. No sum is reordered, so they round alike. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define ALSO_FOR_AVX2 __attribute__((target_clones("avx2", "default")))
#else
#define ALSO_FOR_AVX2
#endif

#endif
