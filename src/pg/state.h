/* The bytes of a state, as SQL holds them. */
#ifndef MIQPTW_PG_STATE_H
#define MIQPTW_PG_STATE_H

#include "pg/backend.h"

#include "state/stream.h"

bytea *bytea_of(Bytes bytes);

/* Of a bytea or an esoc_state, which it may have to fetch. */
Bytes bytes_of(Datum datum);

#endif
