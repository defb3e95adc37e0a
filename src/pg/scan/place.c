#include "pg/scan/place.h"

#include "catalog/namespace.h"
#include "catalog/pg_class.h"
#include "catalog/pg_constraint.h"
#include "mb/pg_wchar.h"
#include "nodes/makefuncs.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/varlena.h"

#define HASH_DIGITS 8

/* Cutting a long name short could make two the same, so a hash of the whole ends it. */
const char *scan_name_with_suffix(const char *stem, const char *suffix)
{
    int length = (int)strlen(stem);
    int room = NAMEDATALEN - 1 - (int)strlen(suffix);

    if (length <= room)
        return psprintf("%s%s", stem, suffix);

    uint32 hash = 0;

    /* Not hash_bytes(), which differs with the machine's byte order. */
    for (int i = 0; i < length; i++)
        hash = hash * 31 + (unsigned char)stem[i];
    return psprintf("%.*s_%08x%s", pg_mbcliplen(stem, length, room - HASH_DIGITS - 1), stem, hash,
                    suffix);
}

Place scan_default_place(const ScanJob *scan)
{
    return (Place){
        get_rel_namespace(scan->source_id),
        scan_name_with_suffix(psprintf("%s_%s", get_rel_name(scan->source_id),
                                       get_attname(scan->source_id, scan->value_number, false)),
                              "_outliers")};
}

Place scan_place_named(text *name, bool is_watch)
{
    RangeVar *given = makeRangeVarFromNameList(textToQualifiedNameList(name));
    RangeVar *table = copyObject(given);

    if (is_watch)
        table->relname = pstrdup(scan_name_with_suffix(given->relname, "_runs"));

    Oid existing = RangeVarGetRelid(table, NoLock, true);

    return (Place){OidIsValid(existing) ? get_rel_namespace(existing)
                                        : RangeVarGetCreationNamespace(table),
                   given->relname};
}

Table place_find_table(Place place, const char *suffix, const char *mark)
{
    const char *name = *suffix ? scan_name_with_suffix(place.name, suffix) : place.name;
    /* It waits for a transaction that is dropping the table, and then looks again. */
    Oid id =
        OidIsValid(get_relname_relid(name, place.schema))
            ? RangeVarGetRelid(makeRangeVar(get_namespace_name(place.schema), pstrdup(name), -1),
                               AccessShareLock, true)
            : InvalidOid;
    Table table = {name, quote_qualified_identifier(get_namespace_name_or_temp(place.schema), name),
                   id, false};

    if (OidIsValid(table.id)) {
        char kind = get_rel_relkind(table.id);

        table.is_ours = (kind == RELKIND_RELATION || kind == RELKIND_PARTITIONED_TABLE) &&
                        OidIsValid(get_relation_constraint_oid(table.id, mark, true));
    }
    return table;
}
