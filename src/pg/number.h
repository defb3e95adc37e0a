/* A reading from a value of any type that can hold one. */
#ifndef MIQPTW_PG_NUMBER_H
#define MIQPTW_PG_NUMBER_H

#include "postgres.h"

/* Neither takes a domain. */
bool type_may_hold_number(Oid type);

/* NaN if it holds none. */
double number_in_datum(Datum datum, Oid type);

#endif
