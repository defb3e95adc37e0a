#include "pg/scan/log.h"

#include "access/xact.h"
#include "catalog/pg_type.h"
#include "utils/builtins.h"

#include "pg/scan/sql.h"

#define LONGEST_DELAY (30 * USECS_PER_MINUTE)

/* Runs in one transaction share now(), and events are told apart by their run's time. */
static int64 delay_after(TimestampTz last_ran_at)
{
    TimestampTz now = GetCurrentTransactionStartTimestamp();

    return last_ran_at >= now && last_ran_at < now + LONGEST_DELAY ? last_ran_at + 1 - now : 0;
}

ScanRun log_last_run(ScanJob *scan, const char **described)
{
    enum { NUMBER = 1, SCANNED_UNTIL, NEWEST_ROW, RAN_AT, DESCRIPTION, FIRST_NOTE };
    StringInfoData notes;

    initStringInfo(&notes);
    for (int k = 0; k < RUN_NOTES; k++)
        appendStringInfoString(&notes, scan->log_has_notes ? psprintf(", scan_notes[%d]", k + 1)
                                                           : ", NULL");
    scan_execute(
        scan_sql(scan,
                 "SELECT run::bigint, scanned_until::{clock}, newest_row::{clock}, "
                 "ran_at::timestamp with time zone, scan%s FROM {log} ORDER BY 1 DESC LIMIT 1",
                 notes.data),
        NULL);
    *described = SPI_processed
                     ? SPI_getvalue(SPI_tuptable->vals[0], SPI_tuptable->tupdesc, DESCRIPTION)
                     : NULL;
    scan->delay = delay_after(scan_result(RAN_AT, DT_NOBEGIN));

    ScanRun last = {scan_result(NUMBER, 0), scan_result(SCANNED_UNTIL, DT_NOBEGIN),
                    scan_result(NEWEST_ROW, DT_NOBEGIN),
                    .has_notes = scan_result(FIRST_NOTE + RUN_N_SERIES, -1) >= 0};

    for (int k = 0; k < RUN_NOTES; k++)
        last.notes[k] =
            scan_result(FIRST_NOTE + k, k == RUN_FORGOTTEN || k == RUN_WARNED_AT ? DT_NOBEGIN : 0);
    return last;
}

/* Under a snapshot from before the last run, the number is taken, and the scan fails whole. */
void log_add_run(const ScanJob *scan, const ScanRun *run)
{
    Parameters parameters = scan_span(scan, run->scanned_until, run->newest_row);

    parameters_add(&parameters, JSONBOID, scan->options_json);
    parameters_add(&parameters, TEXTOID, CStringGetTextDatum(scan->description));
    parameters_add(&parameters, INT8ARRAYOID, bigint_array(run->notes, RUN_NOTES));
    scan_execute(
        scan_sql(scan,
                 "INSERT INTO {log} (ran_at, scan, options, scanned_until, newest_row, run, "
                 "n_series, n_rows, n_added, n_removed%s) "
                 "VALUES ({ran_at}, $4, $3, $1, %s, %s%s) ON CONFLICT DO NOTHING",
                 scan->log_has_notes ? ", rows_read, scan_notes" : "",
                 TIMESTAMP_IS_NOBEGIN(run->newest_row) ? "NULL" : "$2",
                 psprintf(INT64_FORMAT ", " INT64_FORMAT ", " INT64_FORMAT ", " INT64_FORMAT
                                       ", " INT64_FORMAT,
                          run->number, run->n_series, run->n_rows, run->n_added, run->n_removed),
                 scan->log_has_notes ? psprintf(", " INT64_FORMAT ", $5", run->n_read) : ""),
        &parameters);
    if (SPI_processed == 0)
        ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
                errmsg("cannot see the last run in %s", scan->log),
                errhint("Let this role read all of its rows."));
}
