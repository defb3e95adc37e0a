/* The options that need PostgreSQL's intervals and time zones. */
#ifndef MIQPTW_PG_TIME_OPTIONS_H
#define MIQPTW_PG_TIME_OPTIONS_H

#include "pg/option.h"

#include "series/options.h"

/* Readers for a Seasons and a Zone. */
void option_read_seasons(const OptionSpec *spec, const JsonbValue *value, void *field);
void option_read_zone(const OptionSpec *spec, const JsonbValue *value, void *field);

/* A reader for an interval or 0, as a double of microseconds. The writer leaves NaN out. */
void option_read_length(const OptionSpec *spec, const JsonbValue *value, void *field);
void option_put_length(JsonbParseState **state, const char *key, double length);

void option_put_seasons(JsonbParseState **state, const char *key, const Seasons *seasons);

/* Its rules are NULL if the server knows no such zone. */
Zone zone_named(const char *name);

#endif
