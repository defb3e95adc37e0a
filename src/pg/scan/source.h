/* The checks on a source and its columns. Each fills in their part of the job. */
#ifndef MIQPTW_PG_SCAN_SOURCE_H
#define MIQPTW_PG_SCAN_SOURCE_H

#include "pg/scan/scan.h"

#include "utils/relcache.h"

/* Leaves room for the columns that a scan adds to them. */
#define MOST_KEYS (MaxHeapAttributeNumber - 20)

/* All of it, for esoc_scan(). */
void scan_describe_source(ScanJob *scan, Oid source, Name time, Name value, ArrayType *keys);

/* The parts that a watch shares. The relation stays locked once it is closed. */
Relation source_open(ScanJob *scan, Oid source);
FormData_pg_attribute source_column(Relation source, const char *name);

bool source_is_foreign(Oid source);

/* Logs store this. `value` is NULL for a watch. */
const char *source_description(const ScanJob *scan, Relation source, const char *value);

static inline bool description_is_of_watch(const char *description)
{
    return description[0] != '"';
}

/* `expressions` has an element for each key, which counts where the key is no column; or is NIL. */
void source_find_indexes(ScanJob *scan, Relation source, List *expressions);

#endif
