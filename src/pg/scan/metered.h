/* Running a query, and learning how many rows it had to look at. */
#ifndef MIQPTW_PG_SCAN_METERED_H
#define MIQPTW_PG_SCAN_METERED_H

#include "pg/scan/sql.h"

/* Rows that a filter has removed count too. Of a foreign table's, only those that it sent do. */
int64 run_metered(const char *query, const Parameters *parameters, Tuplestorestate *into);

/* Parses one SELECT and resolves its names, but runs nothing of it. */
Query *query_analysed(const char *query, const Parameters *parameters);

#endif
