/* Reading and writing the plain parts of jsonb: numbers, strings and flat objects. */
#ifndef MIQPTW_PG_JSON_H
#define MIQPTW_PG_JSON_H

#include "postgres.h"

#include "utils/jsonb.h"

bool json_is_array(const JsonbValue *value);
bool json_is_object(const JsonbValue *value);
bool json_is_string(const JsonbValue *value, const char *text);

/* The whole document as a value; a scalar comes out of the array that jsonb wraps it in. */
JsonbValue json_root(Jsonb *document);

/* The number of elements or keys. */
int json_length(const JsonbValue *container);

/* For json_next(), which gives an array's elements, or an object's keys and values in turn. */
JsonbIterator *json_iterate(const JsonbValue *container);
bool json_next(JsonbIterator **iterator, JsonbValue *item);

/* Returns false if the object has no such key. */
bool json_member(const JsonbValue *object, const char *key, JsonbValue *member);

/* The nearest double: infinite if the number is too large, NaN if the value is no number. */
double json_number(const JsonbValue *value);

/* A short rendering for error messages. */
const char *json_describe(const JsonbValue *value);

JsonbParseState *json_begin_object(void);
Jsonb *json_end_object(JsonbParseState **state);
void json_put_key(JsonbParseState **state, const char *key);

/* With a NULL key these append to the open array. A number reads back as the same double. */
void json_put_number(JsonbParseState **state, const char *key, double number);
void json_put_bool(JsonbParseState **state, const char *key, bool flag);
void json_put_string(JsonbParseState **state, const char *key, const char *text);

#endif
