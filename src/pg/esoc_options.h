/* The options of the esoc functions, from and to jsonb. */
#ifndef MIQPTW_PG_ESOC_OPTIONS_H
#define MIQPTW_PG_ESOC_OPTIONS_H

#include "pg/json.h"

#include "series/options.h"

/* `document` may be NULL. Arrays are allocated in the current memory context. */
EsocOptions esoc_options_from_jsonb(Jsonb *document);

/* Leaves out what is not chosen. */
Jsonb *esoc_options_to_jsonb(const EsocOptions *options);

#endif
