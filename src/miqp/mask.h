/* A set of a bag's variables, as the bits of one word. */
#ifndef MIQPTW_MIQP_MASK_H
#define MIQPTW_MIQP_MASK_H

#include <stdint.h>

typedef uint64_t Mask;

static inline Mask bit(int i)
{
    return (Mask)1 << i;
}

static inline Mask mask_of_places(const uint8_t *places, int d)
{
    Mask mask = 0;

    for (int i = 0; i < d; i++)
        mask |= bit(places[i]);
    return mask;
}

/* Writes where each member of `part` stands among those of `whole`. Returns their number. */
static inline int places_within(Mask part, Mask whole, uint8_t *places)
{
    int count = 0;

    for (int place = 0; whole; whole &= whole - 1, place++)
        if (part & whole & -whole)
            places[count++] = (uint8_t)place;
    return count;
}

#endif
