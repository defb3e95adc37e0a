#include "pg/scan/selection.h"

#include "access/htup_details.h"
#include "catalog/pg_operator.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"
#include "utils/typcache.h"

#include "pg/scan/groups.h"

/* Up to so many series, each is a group of its own. */
#define FEW_SERIES 48
/* Beyond that, a group spans this power of a half of its series' age. */
#define GROUP_BITS 3
/* Longer lists cost more than they save. */
#define MOST_SERIES_LISTED 5000
#define MOST_KEYS_LISTED 6
#define MOST_SHORT_STEPS 1000

typedef struct KeyList {
    ArrayBuildState *values; /* NULL if the key's type has no arrays */
    bool has_null;
} KeyList;

typedef struct SeriesGroup {
    int64 label;
    Timestamp first;
    int n_series;
    KeyList keys[MOST_KEYS_LISTED];
} SeriesGroup;

char *source_time(const ScanJob *scan)
{
    return scan->definition
               ? psprintf(STAMP_COLUMN "::%s",
                          format_type_be_qualified(scan->definition->axis.type))
               : scan_sql(scan, "s.{time}::%s", format_type_be_qualified(scan->time_type));
}

char *source_key(const ScanJob *scan, int key)
{
    return scan->definition
               ? psprintf(KEY_COLUMN, key + 1)
               : psprintf("s.%s", quote_identifier(NameStr(scan->columns[key].attname)));
}

static char *between(const ScanJob *scan, Parameters *parameters, const char *time, Bound lower,
                     Bound upper)
{
    int number = parameters_add(parameters, lower.type, lower.value);

    parameters_add(parameters, upper.type, upper.value);
    return scan_sql(scan, "%s {>=} %s AND %s {<=} %s", time, psprintf("$%d", number), time,
                    psprintf("$%d", number + 1));
}

/* It may let in a little more. A foreign server can run it, whatever the type of the time. */
static char *bounds_condition(const ScanJob *scan, Parameters *parameters, const char *column,
                              Timestamp first, Timestamp last)
{
    if (!scan->definition)
        return between(scan, parameters, column,
                       (Bound){scan_clock_type(scan), TimestampGetDatum(first)},
                       (Bound){scan_clock_type(scan), TimestampGetDatum(last)});
    return between(scan, parameters, column, axis_lower_bound(&scan->definition->axis, first),
                   axis_upper_bound(&scan->definition->axis, last));
}

char *span_condition(const ScanJob *scan, Parameters *parameters, const char *column,
                     Timestamp first, Timestamp last)
{
    char *bounds = bounds_condition(scan, parameters, column, first, last);

    if (!scan->definition || scan->definition->axis.type == TIMESTAMPTZOID)
        return bounds;
    return psprintf("%s AND %s", bounds,
                    between(scan, parameters, axis_instant(&scan->definition->axis, column),
                            (Bound){TIMESTAMPTZOID, TimestampGetDatum(first)},
                            (Bound){TIMESTAMPTZOID, TimestampGetDatum(last)}));
}

char *selection_condition(Selection *selection)
{
    const ScanJob *scan = selection->scan;

    if (!scan->definition || scan->definition->axis.type == TIMESTAMPTZOID)
        return selection->condition.data;
    /* The bare bounds stand only within the spans, where they are of use to an index. */
    return psprintf("(%s) AND %s", selection->condition.data,
                    between(scan, &selection->parameters, INSTANT_COLUMN,
                            (Bound){TIMESTAMPTZOID, TimestampGetDatum(selection->earliest)},
                            (Bound){TIMESTAMPTZOID, TimestampGetDatum(scan->until)}));
}

bool selection_is_short(const Selection *selection)
{
    return selection->longest <= MOST_SHORT_STEPS * selection->spacing;
}

Selection selection_create(const ScanJob *scan, double spacing)
{
    Selection selection = {.scan = scan, .all_keys = "", .spacing = spacing, .earliest = DT_NOEND};

    initStringInfo(&selection.condition);
    return selection;
}

/* Leaves its parenthesis open. */
static void begin_span(Selection *selection, Timestamp first, Timestamp last)
{
    const ScanJob *scan = selection->scan;

    appendStringInfo(&selection->condition, "%s(%s", selection->condition.len > 0 ? " OR " : "",
                     bounds_condition(scan, &selection->parameters, source_time(scan),
                                      Max(first, MIN_TIMESTAMP), last));
    selection->earliest = Min(selection->earliest, Max(first, MIN_TIMESTAMP));
    selection->longest = Max(selection->longest, (double)Min(last, scan->now) - (double)first);
}

/* Null keys get a span of their own, since the planner makes no index condition of an inner OR. */
void selection_add_span(Selection *selection, Timestamp first, Timestamp last)
{
    if (first > last)
        return;
    begin_span(selection, first, last);
    appendStringInfo(&selection->condition, "%s)", selection->all_keys);
    if (*selection->all_keys) {
        begin_span(selection, first, last);
        appendStringInfo(&selection->condition, " AND %s IS NULL)",
                         source_key(selection->scan, selection->scan->sorted_key));
    }
}

char *operator_name(Oid operator_id)
{
    HeapTuple tuple = SearchSysCache1(OPEROID, ObjectIdGetDatum(operator_id));

    if (!HeapTupleIsValid(tuple))
        elog(ERROR, "a key's type lacks an operator");

    const FormData_pg_operator *form = (Form_pg_operator)GETSTRUCT(tuple);
    char *name =
        psprintf("OPERATOR(%s.%s)", quote_identifier(get_namespace_name(form->oprnamespace)),
                 NameStr(form->oprname));

    ReleaseSysCache(tuple);
    return name;
}

/* Its values are NULL if the key's type has no arrays. */
static KeyList key_list_create(const ScanJob *scan, int key)
{
    Oid type = getBaseType(scan->columns[key].atttypid);

    return (KeyList){.values = OidIsValid(get_array_type(type))
                                   ? initArrayResult(type, CurrentMemoryContext, false)
                                   : NULL};
}

static void key_list_add(KeyList *list, Fields key)
{
    if (list->values && key.nulls[0])
        list->has_null = true;
    else if (list->values)
        accumArrayResult(list->values, key.values[0], false, list->values->element_type,
                         CurrentMemoryContext);
}

static const char *key_condition(Selection *selection, int key, KeyList list)
{
    Oid declared = selection->scan->columns[key].atttypid;
    Oid type = getBaseType(declared);
    const char *column = source_key(selection->scan, key);
    const char *cast =
        format_type_extended(type, -1, FORMAT_TYPE_TYPEMOD_GIVEN | FORMAT_TYPE_FORCE_QUALIFY);

    if (!list.values)
        return "";
    return psprintf(" AND (%s%s %s ANY ($%d)%s)", column,
                    type == declared ? "" : psprintf("::%s", cast),
                    operator_name(lookup_type_cache(type, TYPECACHE_EQ_OPR)->eq_opr),
                    parameters_add(&selection->parameters, get_array_type(type),
                                   makeArrayResult(list.values, CurrentMemoryContext)),
                    list.has_null ? psprintf(" OR %s IS NULL", column) : "");
}

void selection_use_key_index(Selection *selection, Batch *values)
{
    int key = selection->scan->sorted_key;
    KeyList list = key_list_create(selection->scan, key);
    Fields row;

    for (int64 k = 0; batch_next(values, k == 0, &row); k++)
        key_list_add(&list, fields_after(row, key));
    list.has_null = false;
    selection->all_keys = key_condition(selection, key, list);
    batch_free(values);
}

static int64 label_by_age(const ScanJob *scan, Timestamp first)
{
    double age = Max((double)scan->now - (double)first, 1);
    int octave = ilogb(age);

    return ((int64)octave << (GROUP_BITS + 1)) + (int64)ldexp(age, GROUP_BITS - octave);
}

static SeriesGroup *group_for(const ScanJob *scan, List **groups, int64 label, Timestamp first)
{
    for (int k = 0; k < list_length(*groups); k++)
        if (((SeriesGroup *)list_nth(*groups, k))->label == label)
            return list_nth(*groups, k);

    SeriesGroup *group = palloc(sizeof(SeriesGroup));

    *group = (SeriesGroup){.label = label, .first = first};
    for (int key = scan_first_row_key(scan); key < Min(scan->n_keys, MOST_KEYS_LISTED); key++)
        group->keys[key] = key_list_create(scan, key);
    *groups = lappend(*groups, group);
    return group;
}

/* Without an index on the time, even the longest list is better than none. */
static bool is_listed(const ScanJob *scan, const SeriesGroup *group, int key)
{
    /* One expression that cannot be sent would keep all the bounds from a foreign server. */
    if (scan->columns[key].attnum == InvalidAttrNumber && scan->is_foreign)
        return false;
    return group->n_series <= MOST_SERIES_LISTED * scan_series_in_group(scan) ||
           (key == scan->sorted_key && !scan->has_time_index);
}

static void add_member(const ScanJob *scan, SeriesGroup *group, Fields keys)
{
    group->n_series++;
    for (int key = 0; key < Min(scan->n_keys, MOST_KEYS_LISTED); key++)
        if (is_listed(scan, group, key))
            key_list_add(&group->keys[key], fields_after(keys, key));
}

void selection_add_series(Selection *selection, Batch *series, GroupBound bound)
{
    const ScanJob *scan = selection->scan;
    bool is_few = batch_count(series) <= FEW_SERIES && scan_series_in_group(scan) == 1;
    List *groups = NIL;
    Fields row;

    for (int64 k = 0; batch_next(series, k == 0, &row); k++) {
        Timestamp first = DatumGetTimestamp(row.values[scan->n_keys]);
        SeriesGroup *group =
            group_for(scan, &groups, is_few ? k : label_by_age(scan, first), first);

        group->first =
            bound == EARLIEST_OF_GROUP ? Min(group->first, first) : Max(group->first, first);
        add_member(scan, group, row);
        if (scan->definition && metric_of(scan, row))
            selection->metrics = bms_add_member(
                selection->metrics, (int)(metric_of(scan, row) - scan->definition->metrics));
    }
    for (int k = 0; k < list_length(groups); k++) {
        const SeriesGroup *group = list_nth(groups, k);

        /* A bucket is read whole or not at all. */
        begin_span(selection,
                   scan_buckets(scan) ? bucket_after(scan_buckets(scan), group->first - 1)
                                      : group->first,
                   scan->until);
        for (int key = 0; key < MOST_KEYS_LISTED; key++)
            if (group->keys[key].values && is_listed(scan, group, key))
                appendStringInfoString(&selection->condition,
                                       key_condition(selection, key, group->keys[key]));
        appendStringInfoChar(&selection->condition, ')');
    }
}
