/* A choice that the caller may make, or leave to the data. */
#ifndef MIQPTW_ESTIMATE_SWITCH_H
#define MIQPTW_ESTIMATE_SWITCH_H

#include <stdbool.h>

typedef enum Switch {
    SWITCH_AUTO, /* not chosen by the caller */
    SWITCH_OFF,
    SWITCH_ON,
    SWITCH_FROM_DATA,
} Switch;

static inline Switch switch_of(bool on)
{
    return on ? SWITCH_ON : SWITCH_OFF;
}

#endif
