#include "pg/watch/rates.h"

#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/rel.h"

#include "pg/scan/sql.h"

const Expression *rates_counter_named(List *counters, const char *name)
{
    for (int k = 0; k < list_length(counters); k++)
        if (strcmp(((Expression *)list_nth(counters, k))->name, name) == 0)
            return list_nth(counters, k);
    return NULL;
}

/* Large whole numbers are subtracted before they are rounded. */
static const char *reading_of(const ScanJob *scan, const Expression *counter, int number)
{
    Oid type = expression_type(counter);
    const char *column = psprintf(COUNTER_COLUMN, number);

    return type == INT8OID || type == NUMERICOID
               ? psprintf("%s::numeric", column)
               : psprintf("%s.esoc_number(%s)", scan->extension, column);
}

static const char *growth_of(const ScanJob *scan, const char *reading, const char *window)
{
    return scan_sql(scan, "(%s {-} pg_catalog.lag(%s) OVER (%s))", reading, reading, window);
}

static bool is_mentioned(List *metrics, const char *column)
{
    for (int k = 0; k < list_length(metrics); k++)
        if (expression_mentions(list_nth(metrics, k), column))
            return true;
    return false;
}

const char *rates_list(const ScanJob *scan, Relation source, List *counters, List *metrics)
{
    TupleDesc columns = RelationGetDescr(source);
    StringInfoData keys;
    StringInfoData list;

    initStringInfo(&keys);
    initStringInfo(&list);
    for (int key = 1; key < scan->n_keys; key++)
        appendStringInfo(&keys, KEY_COLUMN ", ", key + 1);
    appendStringInfo(&list, "%s" STAMP_COLUMN, keys.data);
    for (int k = 0; k < columns->natts; k++) {
        const char *name = NameStr(TupleDescAttr(columns, k)->attname);

        if (is_mentioned(metrics, name) && !rates_counter_named(counters, name))
            appendStringInfo(&list, ", %s", quote_identifier(name));
    }

    const char *window = psprintf("PARTITION BY %strue ORDER BY " STAMP_COLUMN ", %s", keys.data,
                                  reading_of(scan, linitial(counters), 1));
    const char *seconds =
        psprintf("pg_catalog.date_part('epoch', %s)", growth_of(scan, INSTANT_COLUMN, window));

    for (int k = 0; k < list_length(counters); k++) {
        const Expression *counter = list_nth(counters, k);
        const char *growth = psprintf("%s.esoc_number%s", scan->extension,
                                      growth_of(scan, reading_of(scan, counter, k + 1), window));

        appendStringInfoString(&list, scan_sql(scan,
                                               ", CASE WHEN %s {>=} 0::double precision AND %s {>} "
                                               "0::double precision THEN %s {/} %s END AS %s",
                                               growth, seconds, growth, seconds,
                                               quote_identifier(counter->name)));
    }
    return list.data;
}
