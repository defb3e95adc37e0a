#include "pg/watch/schedule.h"

#include "catalog/namespace.h"
#include "catalog/pg_type.h"
#include "commands/dbcommands.h"
#include "commands/extension.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "pg/backend.h"
#include "pg/scan/roles.h"
#include "pg/scan/sql.h"

#define JOBS_HERE                                                                                  \
    "FROM cron.job WHERE database OPERATOR(pg_catalog.=) "                                         \
    "pg_catalog.current_database()::pg_catalog.text"
#define IS_NAMED " AND jobname::pg_catalog.text OPERATOR(pg_catalog.=) $1"

const char *schedule_for(const Interval *every)
{
    double length = every->month == 0 ? interval_microseconds(every) : 0;
    int64 minutes =
        fmod(length, USECS_PER_MINUTE) == 0 && length > 0 ? (int64)(length / USECS_PER_MINUTE) : 0;
    int64 hours = minutes % MINS_PER_HOUR == 0 ? minutes / MINS_PER_HOUR : 0;

    if (minutes > 0 && minutes < MINS_PER_HOUR && MINS_PER_HOUR % minutes == 0)
        return minutes == 1 ? "* * * * *" : psprintf("*/%d * * * *", (int)minutes);
    if (hours > 0 && HOURS_PER_DAY % hours == 0)
        return hours == 1               ? "0 * * * *"
               : hours == HOURS_PER_DAY ? "0 0 * * *"
                                        : psprintf("0 */%d * * *", (int)hours);
    ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
            errmsg("every must be minutes that divide an hour, or hours that divide a day"),
            errhint("For another schedule, leave it out and give the call to cron.schedule()."));
}

static bool has_cron(void)
{
    return OidIsValid(get_extension_oid("pg_cron", true));
}

void schedule_require_cron(const char *schedule, const char *command)
{
    if (!has_cron())
        ereport(
            ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
            errmsg("every needs the extension pg_cron in this database"),
            errdetail("If another database has it, leave every out and run this there: SELECT "
                      "cron.schedule_in_database('my watch', '%s', %s, %s)",
                      schedule, quote_literal_cstr(command),
                      quote_literal_cstr(get_database_name(MyDatabaseId))),
            errhint(
                "Add pg_cron to shared_preload_libraries, set cron.database_name to this database, "
                "restart the server, and run \"CREATE EXTENSION pg_cron\"."));
}

/* Older releases of pg_cron keep no more of it than of any other name. */
static const char *job_name(Place place)
{
    const char *name = quote_qualified_identifier(get_namespace_name(place.schema), place.name);

    return scan_name_with_suffix(psprintf("esoc_watch %s", name), "");
}

static Parameters texts(const char *first, const char *second, const char *third)
{
    const char *const all[] = {first, second, third};
    Parameters parameters = {0};

    for (size_t k = 0; k < lengthof(all) && all[k]; k++)
        parameters_add(&parameters, TEXTOID, CStringGetTextDatum(all[k]));
    return parameters;
}

static bool may_see_jobs(void)
{
    Oid schema = has_cron() ? get_namespace_oid("cron", true) : InvalidOid;

    return OidIsValid(schema) && role_may_in_schema(GetUserId(), schema, ACL_USAGE);
}

static void remove_where(Place place, const char *condition)
{
    Parameters name = texts(job_name(place), NULL, NULL);

    scan_execute(psprintf("SELECT cron.unschedule(jobid) " JOBS_HERE IS_NAMED "%s", condition),
                 &name);
}

void schedule_set(Place place, const char *schedule, const char *command)
{
    Parameters job = texts(job_name(place), schedule, command);

    if (isAnyTempNamespace(place.schema))
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("a watch in a temporary schema cannot be scheduled"));
    /* pg_cron replaces only the caller's own job of that name. */
    remove_where(place, " AND username OPERATOR(pg_catalog.<>) current_user::pg_catalog.text");
    scan_execute("SELECT cron.schedule($1, $2, $3)", &job);
}

bool schedule_remove(Place place)
{
    if (!may_see_jobs())
        return false;
    remove_where(place, "");
    return SPI_processed > 0;
}

static const char *schedule_where(const char *condition, Parameters parameters)
{
    if (!may_see_jobs())
        return NULL;
    scan_execute(
        psprintf("SELECT schedule " JOBS_HERE " AND active%s ORDER BY jobid LIMIT 1", condition),
        &parameters);
    return SPI_processed > 0 ? SPI_getvalue(SPI_tuptable->vals[0], SPI_tuptable->tupdesc, 1) : NULL;
}

const char *schedule_of_watch(Place place)
{
    return schedule_where(IS_NAMED, texts(job_name(place), NULL, NULL));
}

const char *schedule_of_scan(const char *source, const char *value)
{
    return schedule_where(
        " AND least(pg_catalog.strpos(command, $1), pg_catalog.strpos(command, $2), "
        "pg_catalog.strpos(command, $3)) OPERATOR(pg_catalog.>) 0",
        texts("esoc_scan", psprintf("%s'", source), psprintf("'%s'", value)));
}
