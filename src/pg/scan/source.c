/* The checks on a scan's source and its columns. */
#include "pg/scan/scan.h"

#include "access/relation.h"
#include "catalog/pg_index.h"
#include "catalog/pg_type.h"
#include "parser/parse_coerce.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/syscache.h"
#include "utils/typcache.h"

#include "pg/arrays.h"
#include "pg/scan/audience.h"

/* Leaves room for the columns that a scan adds to them. */
#define MOST_KEYS (MaxHeapAttributeNumber - 20)

static FormData_pg_attribute column_of(Relation source, const char *name)
{
    AttrNumber number = get_attnum(RelationGetRelid(source), name);

    if (number <= 0)
        ereport(ERROR, errcode(ERRCODE_UNDEFINED_COLUMN),
                errmsg("column \"%s\" of relation \"%s\" does not exist", name,
                       RelationGetRelationName(source)));
    return *TupleDescAttr(RelationGetDescr(source), number - 1);
}

static void check_type(bool suits, const FormData_pg_attribute *column, const char *expected)
{
    if (!suits)
        ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
                errmsg("column \"%s\" must be %s", NameStr(column->attname), expected),
                errdetail("Its type is %s.", format_type_be(column->atttypid)),
                errhint("Scan a view that converts it."));
}

static bool is_number(Oid type)
{
    Oid target = FLOAT8OID;

    /* Any role can make an enum or a composite, and a cast that runs its code. */
    return get_typtype(getBaseType(type)) == TYPTYPE_BASE &&
           can_coerce_type(1, &type, &target, COERCION_IMPLICIT);
}

static void describe_keys(ScanJob *scan, Relation source, ArrayType *keys, Name time)
{
    Datum *names;
    bool *nulls;

    vector_length(keys, "partition_by");
    deconstruct_array(keys, NAMEOID, NAMEDATALEN, false, TYPALIGN_CHAR, &names, &nulls,
                      &scan->n_keys);
    if (scan->n_keys > MOST_KEYS)
        ereport(ERROR, errcode(ERRCODE_TOO_MANY_COLUMNS),
                errmsg("partition_by has too many columns"));
    scan->columns = palloc((scan->n_keys + 1) * sizeof(FormData_pg_attribute));
    scan->columns[scan->n_keys] = column_of(source, NameStr(*time));
    for (int key = 0; key < scan->n_keys; key++) {
        if (nulls[key])
            ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
                    errmsg("partition_by must not hold nulls"));

        FormData_pg_attribute column = column_of(source, NameStr(*DatumGetName(names[key])));
        bool repeated = column.attnum == scan->columns[scan->n_keys].attnum;

        for (int earlier = 0; earlier < key; earlier++)
            repeated |= scan->columns[earlier].attnum == column.attnum;
        if (repeated)
            ereport(ERROR, errcode(ERRCODE_DUPLICATE_COLUMN),
                    errmsg("column \"%s\" is given more than once", NameStr(column.attname)));
        check_type(OidIsValid(lookup_type_cache(column.atttypid, TYPECACHE_LT_OPR)->lt_opr),
                   &column, "of a type that can be sorted");
        scan->columns[key] = column;
    }
}

static int by_name(const void *a, const void *b)
{
    return strcmp(NameStr(((const FormData_pg_attribute *)a)->attname),
                  NameStr(((const FormData_pg_attribute *)b)->attname));
}

/* Always in quotes: quote_identifier() changes with the settings and the server's keywords. */
static void append_name(StringInfo text, const char *before, const char *name)
{
    appendStringInfo(text, "%s\"", before);
    for (; *name; name++)
        appendBinaryStringInfo(text, *name == '"' ? "\"\"" : name, *name == '"' ? 2 : 1);
    appendStringInfoChar(text, '"');
}

/* Logs store this. The keys are listed by name, as their order makes no difference to a scan. */
static const char *description_of(const ScanJob *scan, Relation source, Name value)
{
    size_t bytes = (scan->n_keys + 1) * sizeof(FormData_pg_attribute);
    FormData_pg_attribute *columns = memcpy(palloc(bytes), scan->columns, bytes);
    StringInfoData text;

    qsort(columns, scan->n_keys, sizeof(FormData_pg_attribute), by_name);
    initStringInfo(&text);
    append_name(&text, "", NameStr(*value));
    append_name(&text, " of ", get_namespace_name_or_temp(RelationGetNamespace(source)));
    append_name(&text, ".", RelationGetRelationName(source));
    for (int k = 0; k <= scan->n_keys; k++)
        append_name(&text, k ? ", " : " by ", NameStr(columns[k].attname));
    return text.data;
}

/* Whether an index begins with one of the columns first..end-1. */
static bool has_index_on(const ScanJob *scan, Relation source, int first, int end)
{
    List *indexes = RelationGetIndexList(source);
    bool found = false;

    for (int k = 0; k < list_length(indexes); k++) {
        HeapTuple tuple = SearchSysCache1(INDEXRELID, ObjectIdGetDatum(list_nth_oid(indexes, k)));

        if (!HeapTupleIsValid(tuple))
            continue;

        const FormData_pg_index *index = (Form_pg_index)GETSTRUCT(tuple);

        for (int key = first; key < end; key++)
            found |= index->indisvalid && index->indkey.values[0] == scan->columns[key].attnum &&
                     heap_attisnull(tuple, Anum_pg_index_indpred, NULL);
        ReleaseSysCache(tuple);
    }
    return found;
}

void scan_describe_source(ScanJob *scan, Oid source_id, Name time, Name value, ArrayType *keys)
{
    Relation source = try_relation_open(source_id, AccessShareLock);

    if (!source)
        ereport(ERROR, errcode(ERRCODE_UNDEFINED_TABLE),
                errmsg("relation with OID %u does not exist", source_id));

    char kind = source->rd_rel->relkind;

    if (kind != RELKIND_RELATION && kind != RELKIND_PARTITIONED_TABLE && kind != RELKIND_VIEW &&
        kind != RELKIND_MATVIEW && kind != RELKIND_FOREIGN_TABLE)
        ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
                errmsg("\"%s\" is not a table or view", RelationGetRelationName(source)));

    FormData_pg_attribute value_column = column_of(source, NameStr(*value));

    describe_keys(scan, source, keys, time);
    scan->time_type = getBaseType(scan->columns[scan->n_keys].atttypid);
    check_type(scan->time_type == TIMESTAMPTZOID || scan->time_type == TIMESTAMPOID ||
                   scan->time_type == DATEOID,
               &scan->columns[scan->n_keys], "a timestamptz, a timestamp or a date");
    check_type(is_number(value_column.atttypid), &value_column, "a number");
    scan->source = quote_qualified_identifier(get_namespace_name(RelationGetNamespace(source)),
                                              RelationGetRelationName(source));
    scan->time = quote_identifier(NameStr(*time));
    scan->value = quote_identifier(NameStr(*value));
    scan->description = description_of(scan, source, value);
    scan->value_may_overflow = getBaseType(value_column.atttypid) == NUMERICOID;
    scan->has_key_index = has_index_on(scan, source, 0, scan->n_keys);
    scan->has_time_index = has_index_on(scan, source, scan->n_keys, scan->n_keys + 1);
    scan->source_id = source_id;
    scan->value_number = value_column.attnum;
    scan->depends_on_reader = audience_misses_rows(source_id, ANY_ROLE);
    relation_close(source, NoLock);
}
