/* The option "skip". Its times are read in one form, whatever DateStyle and TimeZone say. */
#ifndef MIQPTW_PG_SKIP_OPTION_H
#define MIQPTW_PG_SKIP_OPTION_H

#include "pg/option.h"

#include "estimate/time/calendar.h"
#include "estimate/time/skips.h"

/* A time without an offset is one in `zone`. */
Skips option_read_skips(const OptionSpec *spec, const JsonbValue *value, const Zone *zone);

void option_put_skips(JsonbParseState **state, const char *key, const Skips *skips);

#endif
