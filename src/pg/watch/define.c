#include "pg/watch/define.h"

#include "access/relation.h"
#include "catalog/namespace.h"
#include "catalog/pg_collation.h"
#include "catalog/pg_type.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/ruleutils.h"
#include "utils/typcache.h"

#include "state/codec.h"
#include "pg/number.h"
#include "pg/scan/source.h"
#include "pg/watch/empty_bucket.h"
#include "pg/watch/rates.h"

#define MOST_METRICS 200
#define MOST_WATCH_KEYS 100
#define METRIC_KEY "metric"

/* The lists hold expressions. */
typedef struct Draft {
    ScanJob *scan;
    Relation source;
    Definition *definition;
    FormData_pg_attribute time;
    List *keys;
    List *counters;
    List *metrics;
    Expression *filter; /* or NULL */
} Draft;

static void check_count(List *given, const char *name, int most)
{
    if (list_length(given) > most)
        ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
                errmsg("the watch has too many %s", name),
                errdetail("It has %d, and can have %d.", list_length(given), most),
                errhint("Split it into several watches."));
}

static List *parse_each(const Draft *draft, const char *role, List *texts)
{
    List *parsed = NIL;

    for (int k = 0; k < list_length(texts); k++) {
        Expression *next = expression_parse(role, list_nth(texts, k), draft->source);

        for (int earlier = 0; earlier < k; earlier++)
            if (strcmp(((Expression *)list_nth(parsed, earlier))->name, next->name) == 0)
                expression_refuse(next, ERRCODE_DUPLICATE_COLUMN,
                                  psprintf("another is called \"%s\" too", next->name),
                                  "Add AS and a name.");
        parsed = lappend(parsed, next);
    }
    return parsed;
}

static void analyse_for_rows(const Draft *draft, Expression *expression)
{
    expression_analyse(expression, draft->scan->source);
    if (expression->has_aggregates)
        expression_refuse(expression, ERRCODE_GROUPING_ERROR, "only metrics can be aggregates",
                          NULL);
}

static void require_number(const Expression *expression)
{
    if (!type_may_hold_number(expression_type(expression)))
        expression_refuse(
            expression, ERRCODE_DATATYPE_MISMATCH,
            psprintf("its type, %s, holds no number", format_type_be(exprType(expression->tree))),
            NULL);
}

static void define_time(Draft *draft, const WatchArguments *arguments)
{
    Definition *definition = draft->definition;
    Zone zone = draft->scan->options.zone;

    draft->time = source_column(draft->source, arguments->time_column);
    definition->axis = (Axis){getBaseType(draft->time.atttypid), 1, zone};

    Oid type = definition->axis.type;

    if (type != TIMESTAMPTZOID && type != TIMESTAMPOID && type != DATEOID && !axis_is_numeric(type))
        ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
                errmsg("column \"%s\" must be a timestamptz, a timestamp, a date or a Unix time",
                       arguments->time_column),
                errdetail("Its type is %s.", format_type_be(draft->time.atttypid)));
    if (arguments->bucket) {
        Buckets *buckets = palloc(sizeof(Buckets));

        *buckets = buckets_create(arguments->bucket, zone);
        definition->buckets = buckets;
    }
    draft->scan->time = quote_identifier(arguments->time_column);
    draft->scan->time_type = TIMESTAMPTZOID;
}

static FormData_pg_attribute column_for(const char *name, Oid type, int32 typmod, Oid collation,
                                        AttrNumber number)
{
    FormData_pg_attribute column = {
        .atttypid = type, .atttypmod = typmod, .attcollation = collation, .attnum = number};

    namestrcpy(&column.attname, name);
    return column;
}

static const char *index_item_of(const Draft *draft, const Expression *key)
{
    if (key->has_subqueries || contain_mutable_functions(key->tree))
        return NULL;

    const char *text = deparse_expression(
        key->tree,
        deparse_context_for(RelationGetRelationName(draft->source), draft->scan->source_id), false,
        false);

    return expression_column(key) || text[0] == '(' ? text : psprintf("(%s)", text);
}

static bool is_taken(const ScanJob *scan, const char *name)
{
    for (int k = 1; k <= scan->n_keys; k++)
        if (strcmp(name, NameStr(scan->columns[k].attname)) == 0)
            return true;
    return false;
}

static void define_keys(const Draft *draft)
{
    ScanJob *scan = draft->scan;
    List *trees = list_make1(NULL);
    const char *metric = METRIC_KEY;

    scan->n_keys = 1 + list_length(draft->keys);
    scan->columns = palloc((scan->n_keys + 1) * sizeof(FormData_pg_attribute));
    draft->definition->index_items = palloc0(scan->n_keys * sizeof(char *));
    for (int k = 1; k < scan->n_keys; k++) {
        Expression *key = list_nth(draft->keys, k - 1);

        analyse_for_rows(draft, key);

        Oid type = exprType(key->tree);

        if (strcmp(key->name, NameStr(draft->time.attname)) == 0 ||
            expression_column(key) == draft->time.attnum)
            expression_refuse(key, ERRCODE_DUPLICATE_COLUMN, "that is the time column", NULL);
        if (get_typtype(type) == TYPTYPE_PSEUDO ||
            !OidIsValid(lookup_type_cache(type, TYPECACHE_LT_OPR)->lt_opr))
            expression_refuse(
                key, ERRCODE_DATATYPE_MISMATCH,
                psprintf("its type, %s, cannot be sorted and stored", format_type_be(type)), NULL);
        scan->columns[k] = column_for(key->name, type, exprTypmod(key->tree),
                                      exprCollation(key->tree), expression_column(key));
        draft->definition->index_items[k] = index_item_of(draft, key);
        trees = lappend(trees, key->tree);
    }
    scan->columns[scan->n_keys] = draft->definition->buckets
                                      ? column_for(NameStr(draft->time.attname), TIMESTAMPTZOID, -1,
                                                   InvalidOid, draft->time.attnum)
                                      : draft->time;
    while (is_taken(scan, metric))
        metric = psprintf("%s_", metric);
    scan->columns[0] = column_for(metric, TEXTOID, -1, DEFAULT_COLLATION_OID, InvalidAttrNumber);
    source_find_indexes(scan, draft->source, trees);
}

/* The planner sees through the subquery, so conditions on its columns reach the source's indexes.
 */
static const char *rows_of(const Draft *draft)
{
    StringInfoData items;
    StringInfoData names;

    initStringInfo(&items);
    initStringInfo(&names);
    for (int k = 0; k < list_length(draft->keys); k++) {
        appendStringInfo(&items, ", %s\n", ((Expression *)list_nth(draft->keys, k))->item);
        appendStringInfo(&names, ", " KEY_COLUMN, k + 2);
    }
    for (int k = 0; k < list_length(draft->counters); k++) {
        appendStringInfo(&items, ", %s\n", ((Expression *)list_nth(draft->counters, k))->item);
        appendStringInfo(&names, ", " COUNTER_COLUMN, k + 1);
    }
    return psprintf("%s CROSS JOIN LATERAL (SELECT %s%s) \"esoc row\" (" STAMP_COLUMN "%s)",
                    draft->scan->source, draft->scan->time, items.data, names.data);
}

static void define_filter(Draft *draft, const char *given)
{
    draft->definition->filter = "true";
    if (!given)
        return;
    draft->filter = expression_parse("filter", given, draft->source);
    if (draft->filter->has_alias)
        expression_refuse(draft->filter, ERRCODE_SYNTAX_ERROR, "it takes no name", NULL);
    draft->filter->item = psprintf("(%s\n)", draft->filter->item);
    analyse_for_rows(draft, draft->filter);
    if (expression_type(draft->filter) != BOOLOID)
        expression_refuse(draft->filter, ERRCODE_DATATYPE_MISMATCH, "it must be true or false",
                          NULL);
    draft->definition->filter = draft->filter->item;
}

static bool is_default_metric(const Draft *draft, const FormData_pg_attribute *column)
{
    Oid type = column->attisdropped ? InvalidOid : getBaseType(column->atttypid);
    List *others = list_concat_copy(draft->keys, draft->counters);

    for (int k = 0; k < list_length(others); k++)
        if (expression_column(list_nth(others, k)) == column->attnum)
            return false;
    return column->attnum != draft->time.attnum &&
           !rates_counter_named(draft->counters, NameStr(column->attname)) &&
           (axis_is_numeric(type) || type == INT2OID || type == FLOAT4OID);
}

static List *default_metrics(const Draft *draft)
{
    TupleDesc columns = RelationGetDescr(draft->source);
    List *names = NIL;
    List *texts = NIL;

    for (int k = 0; k < columns->natts; k++)
        if (is_default_metric(draft, TupleDescAttr(columns, k)))
            names = lappend(names, NameStr(TupleDescAttr(columns, k)->attname));
    for (int k = 0; k < list_length(draft->counters); k++)
        names = lappend(names, (char *)((Expression *)list_nth(draft->counters, k))->name);
    for (int k = 0; k < list_length(names); k++) {
        const char *name = quote_identifier(list_nth(names, k));

        texts = lappend(texts, draft->definition->buckets
                                   ? psprintf("pg_catalog.avg(%s) AS %s", name, name)
                                   : pstrdup(name));
    }
    return texts;
}

static int64 checksum_with(int64 before, const char *text)
{
    text = psprintf(INT64_FORMAT " %s", before, text);
    return (int64)checksum_of((Bytes){(const uint8_t *)text, strlen(text)});
}

/* Of what all metrics depend on. */
static int64 shared_checksum(const Draft *draft)
{
    int64 sum = checksum_with(draft->definition->axis.type, draft->definition->filter);

    for (int k = 0; k < list_length(draft->keys); k++)
        sum ^= checksum_with(0, ((Expression *)list_nth(draft->keys, k))->item);
    return sum;
}

static Metric metric_from(const Draft *draft, Expression *expression, const char *from)
{
    bool has_buckets = draft->definition->buckets != NULL;

    expression_analyse(expression, from);
    if (expression->has_aggregates != has_buckets)
        expression_refuse(expression, ERRCODE_GROUPING_ERROR,
                          has_buckets ? "with a bucket it must be an aggregate"
                                      : "an aggregate needs a bucket",
                          has_buckets ? "Use count(), sum(), avg() or another."
                                      : "Give one, such as bucket => '5 min'.");
    require_number(expression);

    Metric metric = {expression->name, expression->item, expression_type(expression),
                     checksum_with(shared_checksum(draft), expression->item),
                     .if_empty = has_buckets ? value_without_rows(expression) : NAN};

    for (int k = 0; k < list_length(expression->column_names); k++) {
        const Expression *counter =
            rates_counter_named(draft->counters, list_nth(expression->column_names, k));

        if (counter) {
            metric.uses_counters = true;
            metric.checksum = checksum_with(metric.checksum, counter->item);
        }
    }
    return metric;
}

static void define_metrics(Draft *draft, List *given)
{
    Definition *definition = draft->definition;
    const char *from = draft->scan->source;

    if (given == NIL)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE), errmsg("the watch has no metrics"),
                errhint("Name some, such as metrics => ARRAY['count(*)'] with a bucket."));
    check_count(given, "metrics", MOST_METRICS);
    draft->metrics = parse_each(draft, "metric", given);
    if (draft->counters != NIL) {
        definition->rates = rates_list(draft->scan, draft->source, draft->counters, draft->metrics);
        from = psprintf("(SELECT %s FROM %s) %s", definition->rates,
                        definition_timed_rows(definition), definition->table_name);
    }
    definition->n_metrics = list_length(given);
    definition->metrics = palloc(definition->n_metrics * sizeof(Metric));
    for (int k = 0; k < definition->n_metrics; k++) {
        definition->metrics[k] = metric_from(draft, list_nth(draft->metrics, k), from);
        definition->checksum ^=
            checksum_with(definition->metrics[k].checksum, definition->metrics[k].name);
    }
}

/* By name, and so perhaps more than it does read. */
static void note_reading(const Draft *draft, const Expression *expression)
{
    ScanJob *scan = draft->scan;
    TupleDesc columns = RelationGetDescr(draft->source);
    bool takes_rows = expression->has_star ||
                      expression_mentions(expression, RelationGetRelationName(draft->source));

    for (int k = 0; k < columns->natts; k++)
        if (!TupleDescAttr(columns, k)->attisdropped &&
            (takes_rows ||
             expression_mentions(expression, NameStr(TupleDescAttr(columns, k)->attname))))
            scan->read_columns = bms_add_member(scan->read_columns, k + 1);
    for (int k = 0; k < list_length(expression->tables); k++) {
        Oid table = RangeVarGetRelid(list_nth(expression->tables, k), NoLock, true);

        if (OidIsValid(table))
            scan->other_tables = list_append_unique_oid(scan->other_tables, table);
    }
}

Definition *watch_define(ScanJob *scan, const WatchArguments *arguments)
{
    Definition *definition = palloc0(sizeof(Definition));
    Draft draft = {scan, source_open(scan, arguments->source), .definition = definition};

    scan->definition = definition;
    check_count(arguments->keys, "keys", MOST_WATCH_KEYS);
    check_count(arguments->counters, "counters", MOST_METRICS);
    define_time(&draft, arguments);
    draft.keys = parse_each(&draft, "key", arguments->keys);
    define_keys(&draft);
    draft.counters = parse_each(&draft, "counter", arguments->counters);
    for (int k = 0; k < list_length(draft.counters); k++) {
        analyse_for_rows(&draft, list_nth(draft.counters, k));
        require_number(list_nth(draft.counters, k));
    }
    define_filter(&draft, arguments->filter);
    definition->rows = rows_of(&draft);
    definition->table_name = quote_identifier(pstrdup(RelationGetRelationName(draft.source)));
    define_metrics(&draft, arguments->has_metrics ? arguments->metrics : default_metrics(&draft));

    List *all = list_concat(list_concat_copy(draft.keys, draft.counters), draft.metrics);

    scan->read_columns = bms_make_singleton(draft.time.attnum);
    for (int k = 0; k < list_length(all); k++)
        note_reading(&draft, list_nth(all, k));
    if (draft.filter)
        note_reading(&draft, draft.filter);
    scan->is_foreign = source_is_foreign(scan->source_id);
    scan->description = source_description(scan, draft.source, NULL);
    relation_close(draft.source, NoLock);
    return definition;
}
