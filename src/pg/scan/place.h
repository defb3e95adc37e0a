/* Where a scan's or a watch's tables are or will be, and what they are called. */
#ifndef MIQPTW_PG_SCAN_PLACE_H
#define MIQPTW_PG_SCAN_PLACE_H

#include "pg/scan/scan.h"

typedef struct Place {
    Oid schema;
    const char *name;
} Place;

typedef struct Table {
    const char *name;
    const char *quoted;
    Oid id; /* InvalidOid if there is none */
    bool is_ours;
} Table;

/* That of a watch, or of a scan's destination. */
Place scan_place_named(text *name, bool is_watch);
Place scan_default_place(const ScanJob *scan);

/* No longer than a name can be. */
const char *scan_name_with_suffix(const char *stem, const char *suffix);

/* It is ours if it has that mark of schema.h. A lock keeps it as it is found. */
Table place_find_table(Place place, const char *suffix, const char *mark);

#endif
