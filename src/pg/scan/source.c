#include "pg/scan/source.h"

#include "access/genam.h"
#include "access/relation.h"
#include "catalog/pg_am.h"
#include "catalog/pg_index.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_type.h"
#include "parser/parse_coerce.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/syscache.h"
#include "utils/typcache.h"

#include "pg/arrays.h"

FormData_pg_attribute source_column(Relation source, const char *name)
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
                errhint("Use esoc_watch(), which takes expressions and Unix times."));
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
    scan->columns[scan->n_keys] = source_column(source, NameStr(*time));
    for (int key = 0; key < scan->n_keys; key++) {
        if (nulls[key])
            ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
                    errmsg("partition_by must not hold nulls"));

        FormData_pg_attribute column = source_column(source, NameStr(*DatumGetName(names[key])));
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

/* The keys are listed by name, as their order makes no difference to a scan. */
const char *source_description(const ScanJob *scan, Relation source, const char *value)
{
    size_t bytes = (scan->n_keys + 1) * sizeof(FormData_pg_attribute);
    FormData_pg_attribute *columns = memcpy(palloc(bytes), scan->columns, bytes);
    StringInfoData text;

    qsort(columns, scan->n_keys, sizeof(FormData_pg_attribute), by_name);
    initStringInfo(&text);
    if (value)
        append_name(&text, "", value);
    else
        appendStringInfoString(&text, "metrics");
    append_name(&text, " of ", get_namespace_name_or_temp(RelationGetNamespace(source)));
    append_name(&text, ".", RelationGetRelationName(source));
    for (int k = 0; k <= scan->n_keys; k++)
        append_name(&text, k ? ", " : " by ", NameStr(columns[k].attname));
    if (scan_buckets(scan))
        appendStringInfo(&text, " in buckets of %s", buckets_describe(scan_buckets(scan)));
    return text.data;
}

/* The relation cache would fold its constants, and so run the owner's functions as the caller. */
static Node *first_expression_of(Relation index)
{
    bool is_null;
    Datum stored =
        SysCacheGetAttr(INDEXRELID, index->rd_indextuple, Anum_pg_index_indexprs, &is_null);

    return is_null ? NULL : linitial((List *)stringToNode(TextDatumGetCString(stored)));
}

static bool begins_with_key(const ScanJob *scan, Relation index, int key, List *expressions)
{
    AttrNumber first = index->rd_index->indkey.values[0];

    if (first != InvalidAttrNumber)
        return first == scan->columns[key].attnum;
    return expressions != NIL && equal(first_expression_of(index), list_nth(expressions, key));
}

bool source_is_foreign(Oid source)
{
    List *tables = find_all_inheritors(source, NoLock, NULL);

    for (int k = 0; k < list_length(tables); k++)
        if (get_rel_relkind(list_nth_oid(tables, k)) == RELKIND_FOREIGN_TABLE)
            return true;
    return false;
}

void source_find_indexes(ScanJob *scan, Relation source, List *expressions)
{
    List *indexes = RelationGetIndexList(source);

    scan->sorted_key = NO_KEY;
    for (int k = 0; k < list_length(indexes); k++) {
        Relation index = index_open(list_nth_oid(indexes, k), AccessShareLock);
        bool serves = index->rd_index->indisvalid &&
                      heap_attisnull(index->rd_indextuple, Anum_pg_index_indpred, NULL);

        scan->has_time_index |=
            serves && index->rd_index->indkey.values[0] == scan->columns[scan->n_keys].attnum;
        for (int key = scan_first_row_key(scan); serves && key < scan->n_keys; key++) {
            if (!begins_with_key(scan, index, key, expressions))
                continue;
            scan->has_key_index = true;
            if (index->rd_rel->relam == BTREE_AM_OID &&
                index->rd_indcollation[0] == scan->columns[key].attcollation &&
                index->rd_opfamily[0] ==
                    lookup_type_cache(scan->columns[key].atttypid, TYPECACHE_BTREE_OPFAMILY)
                        ->btree_opf)
                scan->sorted_key = key;
        }
        index_close(index, AccessShareLock);
    }
}

Relation source_open(ScanJob *scan, Oid source_id)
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
    scan->source_id = source_id;
    scan->source = quote_qualified_identifier(get_namespace_name(RelationGetNamespace(source)),
                                              RelationGetRelationName(source));
    return source;
}

void scan_describe_source(ScanJob *scan, Oid source_id, Name time, Name value, ArrayType *keys)
{
    Relation source = source_open(scan, source_id);
    FormData_pg_attribute value_column = source_column(source, NameStr(*value));

    describe_keys(scan, source, keys, time);
    scan->time_type = getBaseType(scan->columns[scan->n_keys].atttypid);
    check_type(scan->time_type == TIMESTAMPTZOID || scan->time_type == TIMESTAMPOID ||
                   scan->time_type == DATEOID,
               &scan->columns[scan->n_keys], "a timestamptz, a timestamp or a date");
    check_type(is_number(value_column.atttypid), &value_column, "a number");
    scan->time = quote_identifier(NameStr(*time));
    scan->value = quote_identifier(NameStr(*value));
    scan->value_number = value_column.attnum;
    scan->value_may_overflow = getBaseType(value_column.atttypid) == NUMERICOID;
    scan->description = source_description(scan, source, NameStr(*value));
    scan->read_columns = bms_make_singleton(value_column.attnum);
    for (int k = 0; k <= scan->n_keys; k++)
        scan->read_columns = bms_add_member(scan->read_columns, scan->columns[k].attnum);
    source_find_indexes(scan, source, NIL);
    relation_close(source, NoLock);
}
