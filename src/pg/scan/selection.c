#include "pg/scan/selection.h"

#include "access/htup_details.h"
#include "catalog/pg_operator.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"
#include "utils/typcache.h"

/* Up to so many series, each is a group of its own. */
#define FEW_SERIES 48
/* Beyond that, a group spans this power of a half of its series' age. */
#define GROUP_BITS 3
/* Longer lists cost more than they save. */
#define MOST_SERIES_LISTED 5000
#define MOST_KEYS_LISTED 6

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
    return scan_sql(scan, "s.{time}::%s", format_type_be_qualified(scan->time_type));
}

Selection selection_create(const ScanJob *scan)
{
    Selection selection = {.scan = scan};

    initStringInfo(&selection.condition);
    return selection;
}

/* Leaves its parenthesis open. */
static void begin_span(Selection *selection, Timestamp first, Timestamp last)
{
    const ScanJob *scan = selection->scan;
    int number = parameters_add(&selection->parameters, scan_clock_type(scan),
                                TimestampGetDatum(Max(first, MIN_TIMESTAMP)));

    parameters_add(&selection->parameters, scan_clock_type(scan), TimestampGetDatum(last));
    appendStringInfoString(&selection->condition,
                           scan_sql(scan, "%s(%s {>=} %s AND %s {<=} %s",
                                    selection->condition.len > 0 ? " OR " : "", source_time(scan),
                                    psprintf("$%d", number), source_time(scan),
                                    psprintf("$%d", number + 1)));
    selection->longest = Max(selection->longest, (double)Min(last, scan->now) - (double)first);
}

void selection_add_span(Selection *selection, Timestamp first, Timestamp last)
{
    if (first > last)
        return;
    begin_span(selection, first, last);
    appendStringInfoChar(&selection->condition, ')');
}

static char *equality_of(Oid type)
{
    HeapTuple tuple = SearchSysCache1(
        OPEROID, ObjectIdGetDatum(lookup_type_cache(type, TYPECACHE_EQ_OPR)->eq_opr));

    if (!HeapTupleIsValid(tuple))
        elog(ERROR, "type %u has no equality", type);

    const FormData_pg_operator *form = (Form_pg_operator)GETSTRUCT(tuple);
    char *name =
        psprintf("OPERATOR(%s.%s)", quote_identifier(get_namespace_name(form->oprnamespace)),
                 NameStr(form->oprname));

    ReleaseSysCache(tuple);
    return name;
}

static void append_key_list(Selection *selection, const FormData_pg_attribute *key, KeyList list)
{
    Oid type = getBaseType(key->atttypid);
    const char *column = psprintf("s.%s", quote_identifier(NameStr(key->attname)));
    const char *cast =
        format_type_extended(type, -1, FORMAT_TYPE_TYPEMOD_GIVEN | FORMAT_TYPE_FORCE_QUALIFY);

    appendStringInfo(&selection->condition, " AND (%s%s %s ANY ($%d)%s)", column,
                     type == key->atttypid ? "" : psprintf("::%s", cast), equality_of(type),
                     parameters_add(&selection->parameters, get_array_type(type),
                                    makeArrayResult(list.values, CurrentMemoryContext)),
                     list.has_null ? psprintf(" OR %s IS NULL", column) : "");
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
    for (int key = 0; key < Min(scan->n_keys, MOST_KEYS_LISTED); key++) {
        Oid type = getBaseType(scan->columns[key].atttypid);

        if (OidIsValid(get_array_type(type)))
            group->keys[key].values = initArrayResult(type, CurrentMemoryContext, false);
    }
    *groups = lappend(*groups, group);
    return group;
}

static void add_member(SeriesGroup *group, Fields keys)
{
    group->n_series++;
    for (int key = 0; key < MOST_KEYS_LISTED && group->n_series <= MOST_SERIES_LISTED; key++) {
        KeyList *list = &group->keys[key];

        if (list->values && keys.nulls[key])
            list->has_null = true;
        else if (list->values)
            accumArrayResult(list->values, keys.values[key], false, list->values->element_type,
                             CurrentMemoryContext);
    }
}

void selection_add_series(Selection *selection, Batch *series, GroupBound bound)
{
    const ScanJob *scan = selection->scan;
    bool is_few = batch_count(series) <= FEW_SERIES;
    List *groups = NIL;
    Fields row;

    for (int64 k = 0; batch_next(series, k == 0, &row); k++) {
        Timestamp first = DatumGetTimestamp(row.values[scan->n_keys]);
        SeriesGroup *group =
            group_for(scan, &groups, is_few ? k : label_by_age(scan, first), first);

        group->first =
            bound == EARLIEST_OF_GROUP ? Min(group->first, first) : Max(group->first, first);
        add_member(group, row);
    }
    for (int k = 0; k < list_length(groups); k++) {
        const SeriesGroup *group = list_nth(groups, k);

        begin_span(selection, group->first, scan->until);
        for (int key = 0; key < MOST_KEYS_LISTED && group->n_series <= MOST_SERIES_LISTED; key++)
            if (group->keys[key].values)
                append_key_list(selection, &scan->columns[key], group->keys[key]);
        appendStringInfoChar(&selection->condition, ')');
    }
}
