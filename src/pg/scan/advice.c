#include "pg/scan/advice.h"

#include "catalog/pg_class.h"
#include "utils/lsyscache.h"

#include "pg/scan/sql.h"

/* Fewer rows than this cost about as much as the run's own statements. */
#define NOTICEABLE_ROWS 50000
#define FAR_MORE 10

static const char *index_by_keys(const ScanJob *scan)
{
    StringInfoData list;

    if (!scan->definition)
        return scan_sql(scan, "({each @, }{time})");
    initStringInfo(&list);
    for (int key = scan_first_row_key(scan); key < scan->n_keys; key++)
        if (scan->definition->index_items[key])
            appendStringInfo(&list, "%s, ", scan->definition->index_items[key]);
    return psprintf("(%s%s)", list.data, scan->time);
}

static const char *remedy(const ScanJob *scan)
{
    char kind = get_rel_relkind(scan->source_id);
    bool lacks_keys =
        !scan->has_key_index && strcmp(index_by_keys(scan), scan_sql(scan, "({time})")) != 0;
    const char *by_keys = index_by_keys(scan);
    const char *by_time = scan_sql(scan, "({time})");

    if (kind == RELKIND_VIEW || kind == RELKIND_FOREIGN_TABLE)
        return psprintf("Create indexes on %s and on %s in the table behind it, and keep its time "
                        "a bare column.",
                        by_time, by_keys);
    if (!lacks_keys && scan->has_time_index)
        return psprintf("Run \"ANALYZE %s\", and make sure that it has an index on %s.",
                        scan->source, by_keys);
    return psprintf("Run \"%s%s%s\".",
                    scan->has_time_index ? ""
                                         : psprintf("CREATE INDEX ON %s %s", scan->source, by_time),
                    !scan->has_time_index && lacks_keys ? "; " : "",
                    lacks_keys ? psprintf("CREATE INDEX ON %s %s", scan->source, by_keys) : "");
}

Timestamp advise_on_reading(const ScanJob *scan, bool is_first, int64 n_read, int64 n_needed,
                            Timestamp warned_at)
{
    /* The later runs of a watch are often a scheduler's, where nobody sees a warning. */
    if (is_first && scan->definition && n_read >= NOTICEABLE_ROWS &&
        get_rel_relkind(scan->source_id) == RELKIND_RELATION && !scan->has_time_index &&
        !scan->has_key_index)
        ereport(WARNING,
                errmsg("every run will read all of %s, which has no index to go by", scan->source),
                errhint("%s", remedy(scan)));
    if (n_read < NOTICEABLE_ROWS || n_read < FAR_MORE * n_needed || !scan->log_has_notes ||
        (warned_at <= scan->now && warned_at > time_before(scan->now, DAY_MICROSECONDS)))
        return warned_at;
    ereport(
        WARNING, errmsg("the scan of %s read far more rows than it judged", scan->source),
        errdetail("It read " INT64_FORMAT " rows, and needed " INT64_FORMAT ".", n_read, n_needed),
        errhint("%s", remedy(scan)));
    return scan->now;
}
