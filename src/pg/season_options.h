/* The options "season" and "timezone", which need PostgreSQL's intervals and time zones. */
#ifndef MIQPTW_PG_SEASON_OPTIONS_H
#define MIQPTW_PG_SEASON_OPTIONS_H

#include "pg/option.h"

#include "series/options.h"

/* Readers for a Seasons and a Zone. */
void option_read_seasons(const OptionSpec *spec, const JsonbValue *value, void *field);
void option_read_zone(const OptionSpec *spec, const JsonbValue *value, void *field);

void option_put_seasons(JsonbParseState **state, const char *key, const Seasons *seasons);

/* Its rules are NULL if the server knows no such zone. */
Zone zone_named(const char *name);

#endif
