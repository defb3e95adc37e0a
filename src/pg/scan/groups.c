#include "pg/scan/groups.h"

#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#define FIXED_COLUMNS 3

Batch *groups_create(const ScanJob *scan, const char *name)
{
    const Definition *definition = scan->definition;
    Column *columns = palloc((FIXED_COLUMNS + definition->n_metrics) * sizeof(Column));

    columns[0] = (Column){"n_source_rows", INT8OID};
    columns[1] = (Column){"stamps", get_array_type(scan_stamp_type(scan))};
    columns[2] = (Column){"times", TIMESTAMPTZARRAYOID};
    for (int k = 0; k < definition->n_metrics; k++)
        columns[FIXED_COLUMNS + k] = (Column){psprintf("v%d", k + 1), FLOAT8ARRAYOID};
    return batch_create(scan, name, columns, FIXED_COLUMNS + definition->n_metrics);
}

/* Each key that the rows have, between those two. */
static char *for_group_keys(const ScanJob *scan, const char *before, const char *after)
{
    StringInfoData list;

    initStringInfo(&list);
    for (int key = 1; key < scan->n_keys; key++)
        appendStringInfo(&list, "%s" KEY_COLUMN "%s", before, key + 1, after);
    return list.data;
}

static char *grouped_by_keys(const ScanJob *scan)
{
    return scan_has_groups(scan)
               ? psprintf(" GROUP BY %s", for_group_keys(scan, ", ", "") + strlen(", "))
               : "";
}

static char *selected_rows(const ScanJob *scan, const char *condition)
{
    return psprintf("%s WHERE (%s) AND %s", definition_timed_rows(scan->definition), condition,
                    scan->definition->filter);
}

/* One row for each reading or bucket. Its time stands first, so that GROUP BY can name it. */
static char *readings_query(const ScanJob *scan, const char *condition)
{
    const Definition *definition = scan->definition;
    const char *instant = axis_instant(&definition->axis, STAMP_COLUMN);
    StringInfoData query;

    initStringInfo(&query);
    if (definition->buckets)
        appendStringInfo(&query, "SELECT %s, pg_catalog.count(*)",
                         bucket_start_sql(definition->buckets, instant));
    else
        appendStringInfo(&query, "SELECT %s, " STAMP_COLUMN, instant);
    for (int k = 0; k < definition->n_metrics; k++)
        appendStringInfo(&query, ", %s\n", definition->metrics[k].item);
    appendStringInfo(&query, "%s FROM %s", for_group_keys(scan, ", ", ""),
                     definition->rates
                         ? psprintf("(SELECT %s FROM %s) %s", definition->rates,
                                    selected_rows(scan, condition), definition->table_name)
                         : selected_rows(scan, condition));
    if (definition->buckets)
        appendStringInfo(&query, " GROUP BY 1%s", for_group_keys(scan, ", ", ""));
    return query.data;
}

static const char *as_number(const ScanJob *scan, const char *column, Oid type)
{
    bool is_plain = type == FLOAT8OID || type == FLOAT4OID || type == INT8OID || type == INT4OID;

    return is_plain ? psprintf("%s::double precision", column)
                    : psprintf("%s.esoc_number(%s)", scan->extension, column);
}

/*
 * The arrays are in one order, though in no particular one. The aggregate with an ORDER BY takes no
 * row. It only rules out hashing, which would hold all groups in memory at once.
 */
char *groups_query(const ScanJob *scan, const char *condition, const Bitmapset *metrics)
{
    const Definition *definition = scan->definition;
    StringInfoData arrays;
    StringInfoData names;

    initStringInfo(&arrays);
    initStringInfo(&names);
    for (int k = 0; k < definition->n_metrics; k++) {
        appendStringInfo(&names, ", v%d", k + 1);
        if (!bms_is_member(k, metrics))
            appendStringInfoString(&arrays, ", NULL::double precision[]");
        else
            appendStringInfo(&arrays, ", pg_catalog.array_agg(%s)",
                             as_number(scan, psprintf("v%d", k + 1), definition->metrics[k].type));
    }

    const char *stamp_type = format_type_be_qualified(scan_stamp_type(scan));

    return scan_sql(scan,
                    "SELECT NULL::pg_catalog.text%s, %s {+} pg_catalog.count(1 ORDER BY 1) FILTER "
                    "(WHERE false), "
                    "%s, pg_catalog.array_agg(t)%s FROM (%s) readings (t, x%s)%s",
                    for_group_keys(scan, ", ", ""),
                    definition->buckets ? "pg_catalog.sum(x)::bigint" : "pg_catalog.count(*)",
                    scan_stamp_type(scan) == TIMESTAMPTZOID
                        ? psprintf("NULL::%s[]", stamp_type)
                        : psprintf("pg_catalog.array_agg(x::%s)", stamp_type),
                    arrays.data, readings_query(scan, condition), names.data,
                    grouped_by_keys(scan));
}

char *groups_survey_query(const ScanJob *scan, const char *condition)
{
    const Definition *definition = scan->definition;
    const char *stamp =
        psprintf(STAMP_COLUMN "::%s", format_type_be_qualified(definition->axis.type));
    StringInfoData names;

    initStringInfo(&names);
    for (int k = 0; k < definition->n_metrics; k++)
        appendStringInfo(&names, "%s%s", k ? ", " : "",
                         quote_literal_cstr(definition->metrics[k].name));
    return psprintf("SELECT pg_catalog.unnest(ARRAY[%s]::pg_catalog.text[]), g.* FROM (SELECT "
                    "%spg_catalog.count(*), %s, %s FROM %s%s) g",
                    names.data, for_group_keys(scan, "", ", "),
                    axis_instant(&definition->axis, psprintf("pg_catalog.min(%s)", stamp)),
                    axis_instant(&definition->axis, psprintf("pg_catalog.max(%s)", stamp)),
                    selected_rows(scan, condition), grouped_by_keys(scan));
}

char *groups_readings(const ScanJob *scan, const char *groups, const char *series)
{
    const Definition *definition = scan->definition;
    StringInfoData choice;

    initStringInfo(&choice);
    appendStringInfoString(&choice, "CASE");
    for (int k = 0; k < definition->n_metrics; k++)
        appendStringInfo(&choice, " WHEN %s.k1 OPERATOR(pg_catalog.=) %s THEN %s.v%d", series,
                         quote_literal_cstr(definition->metrics[k].name), groups, k + 1);
    appendStringInfoString(&choice, " END");
    return choice.data;
}

const Metric *metric_of(const ScanJob *scan, Fields keys)
{
    const Definition *definition = scan->definition;
    const char *name = keys.nulls[0] ? "" : TextDatumGetCString(keys.values[0]);

    for (int k = 0; k < definition->n_metrics; k++)
        if (strcmp(name, definition->metrics[k].name) == 0)
            return &definition->metrics[k];
    return NULL;
}
