/* The stored form of a series' alert memory: the part "esA", as in state/codec.h. */
#ifndef MIQPTW_ALERTS_MEMORY_H
#define MIQPTW_ALERTS_MEMORY_H

#include "alerts/alert.h"
#include "state/codec.h"

void code_alert_memory(Codec *codec, AlertMemory *memory);

#endif
