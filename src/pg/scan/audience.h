/* Who can read how much of a scan's source. Its tables must show no role more than that. */
#ifndef MIQPTW_PG_SCAN_AUDIENCE_H
#define MIQPTW_PG_SCAN_AUDIENCE_H

#include "pg/scan/scan.h"

/* Stands for the role with the fewest rights, which is also how PUBLIC is numbered. */
#define ANY_ROLE InvalidOid

/* Whether the role has the privileges for the scanned columns. */
bool audience_may_read(const ScanJob *scan, Oid role);

/* Whether row security, or a view that depends on its reader, may show that role fewer rows. */
bool audience_misses_rows(const ScanJob *scan, Oid role);

/* For a new table: takes back what default privileges gave beyond the source's. */
void audience_trim_grants(const ScanJob *scan, Oid table, const char *quoted);

/* Turns on row security, which admits only the owner, if the source's rows depend on the reader. */
void audience_follow_row_security(const ScanJob *scan, Oid table, bool is_new);

/* For a table that joins a scan late: the grants and the row security of an older one. */
void audience_copy(const ScanJob *scan, Oid from, Oid to);

#endif
