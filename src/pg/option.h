/* Options given as a jsonb object: known keys, checked values, and errors that name the key. */
#ifndef MIQPTW_PG_OPTION_H
#define MIQPTW_PG_OPTION_H

#include "pg/json.h"

typedef struct Range {
    double low;
    double high;
    bool excludes_low;
    bool excludes_high;
    bool whole;
} Range;

typedef struct OptionSpec OptionSpec;

struct OptionSpec {
    const char *key;
    /* Checks the value and stores it in `field`. */
    void (*read)(const OptionSpec *spec, const JsonbValue *value, void *field);
    size_t offset; /* of the field, in the struct being filled */
    Range range;   /* for numbers */
};

/* Fills `target` from `options`. SQL NULL and JSON null leave things as they are. */
void options_read(Jsonb *options, const OptionSpec *specs, int n_specs, void *target);

/* Raises an error if a row's options are not the first's. `whole` is what the rows make up. */
void options_require_same(Jsonb *first, NullableDatum options, const char *whole);

bool option_in_range(const OptionSpec *spec, double number);

/* A reader for a double within the spec's range. */
void option_read_number(const OptionSpec *spec, const JsonbValue *value, void *field);

/* `expected` completes "option x must be ...". */
_Noreturn void option_reject(const OptionSpec *spec, const JsonbValue *value, const char *expected);

#endif
