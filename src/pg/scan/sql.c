#include "pg/scan/sql.h"

#include "access/xact.h"
#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/resowner.h"

Oid scan_clock_type(const ScanJob *scan)
{
    return scan->time_type == TIMESTAMPTZOID ? TIMESTAMPTZOID : TIMESTAMPOID;
}

Oid scan_stamp_type(const ScanJob *scan)
{
    return scan->definition ? getBaseType(scan->columns[scan->n_keys].atttypid)
                            : scan_clock_type(scan);
}

const char *scan_own_name(const ScanJob *scan, const char *name)
{
    for (int k = 0; k <= scan->n_keys; k++)
        if (strcmp(name, NameStr(scan->columns[k].attname)) == 0) {
            name = psprintf("%s_", name);
            k = -1;
        }
    return name;
}

static void append_for_key(StringInfo text, const ScanJob *scan, int key, const char *pattern)
{
    for (const char *at = pattern; *at; at++)
        if (*at == '@')
            appendStringInfoString(text, quote_identifier(NameStr(scan->columns[key].attname)));
        else if (*at == '#')
            appendStringInfo(text, "%d", key + 1);
        else
            appendStringInfoChar(text, *at);
}

static void append_for_each_key(StringInfo text, const ScanJob *scan, const char *pattern)
{
    for (int key = 0; key < scan->n_keys; key++)
        append_for_key(text, scan, key, pattern);
}

/*
 * Arrays compare by their elements' own equality, and null with null. But an array of a null array
 * is empty, like one of an empty array.
 */
static void append_same_keys(StringInfo text, const ScanJob *scan, char *aliases,
                             const char *left_key, int first_key)
{
    char *right = strchr(aliases, ' ');

    *right++ = '\0';

    const char *a = psprintf("%s.%s", aliases, left_key);
    const char *b = psprintf("%s.k#", right);

    for (int key = first_key; key < scan->n_keys; key++) {
        append_for_key(text, scan, key,
                       psprintf("ARRAY[%s] OPERATOR(pg_catalog.=) ARRAY[%s] AND ", a, b));
        if (type_is_array_domain(scan->columns[key].atttypid))
            append_for_key(text, scan, key,
                           psprintf("(%s IS NULL) OPERATOR(pg_catalog.=) (%s IS NULL) AND ", a, b));
    }
    appendStringInfoString(text, "true");
}

static const char *text_for(const ScanJob *scan, const char *name)
{
    const char *const known[][2] = {
        {"source", scan->source}, {"destination", scan->destination}, {"log", scan->log},
        {"series", scan->series}, {"events", scan->events},           {"alerts", scan->alerts},
        {"time", scan->time},
    };

    for (size_t k = 0; k < lengthof(known); k++)
        if (strcmp(name, known[k][0]) == 0)
            return known[k][1];
    if (strcmp(name, "clock") == 0)
        return format_type_be_qualified(scan_clock_type(scan));
    if (strcmp(name, "ran_at") == 0)
        return psprintf("(pg_catalog.now() OPERATOR(pg_catalog.+) '" INT64_FORMAT
                        " microseconds'::interval)",
                        scan->delay);
    if (name[0] == '.')
        return quote_identifier(scan_own_name(scan, name + 1));
    return psprintf("OPERATOR(pg_catalog.%s)", name);
}

char *scan_sql(const ScanJob *scan, const char *pattern, ...)
{
    StringInfoData text;
    va_list arguments;

    initStringInfo(&text);
    va_start(arguments, pattern);
    for (const char *at = pattern; *at; at++) {
        if (*at == '%' && at[1] == 's') {
            appendStringInfoString(&text, va_arg(arguments, const char *));
            at++;
        } else if (*at == '{') {
            char *blank = pnstrdup(at + 1, strcspn(at + 1, "}"));

            at += strlen(blank) + 1;
            if (strncmp(blank, "each ", 5) == 0)
                append_for_each_key(&text, scan, blank + 5);
            else if (strncmp(blank, "= ", 2) == 0)
                append_same_keys(&text, scan, blank + 2, "@", 0);
            else if (strncmp(blank, "== ", 3) == 0)
                append_same_keys(&text, scan, blank + 3, "k#", 0);
            else if (strncmp(blank, "=g ", 3) == 0)
                append_same_keys(&text, scan, blank + 3, "k#", scan_first_row_key(scan));
            else
                appendStringInfoString(&text, text_for(scan, blank));
        } else {
            appendStringInfoChar(&text, *at);
        }
    }
    va_end(arguments);
    return text.data;
}

int parameters_add(Parameters *parameters, Oid type, Datum value)
{
    int count = parameters->count + 1;

    parameters->types =
        count > 1 ? repalloc(parameters->types, count * sizeof(Oid)) : palloc(sizeof(Oid));
    parameters->values =
        count > 1 ? repalloc(parameters->values, count * sizeof(Datum)) : palloc(sizeof(Datum));
    parameters->types[count - 1] = type;
    parameters->values[count - 1] = value;
    return parameters->count = count;
}

ParamListInfo parameters_as_constants(const Parameters *parameters)
{
    ParamListInfo list = makeParamList(parameters->count);

    for (int k = 0; k < parameters->count; k++)
        list->params[k] =
            (ParamExternData){parameters->values[k], false, PARAM_FLAG_CONST, parameters->types[k]};
    return list;
}

Datum bigint_array(const int64 *numbers, int count)
{
    Datum *elements = palloc(count * sizeof(Datum));

    for (int k = 0; k < count; k++)
        elements[k] = Int64GetDatum(numbers[k]);
    return PointerGetDatum(
        construct_array(elements, count, INT8OID, sizeof(int64), FLOAT8PASSBYVAL, TYPALIGN_DOUBLE));
}

Parameters scan_span(const ScanJob *scan, Timestamp first, Timestamp last)
{
    Parameters parameters = {0};

    parameters_add(&parameters, scan_clock_type(scan), TimestampGetDatum(first));
    parameters_add(&parameters, scan_clock_type(scan), TimestampGetDatum(last));
    return parameters;
}

void scan_set_for_now(const char *setting, bool on)
{
    set_config_option(setting, on ? "on" : "off", PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE, true,
                      0, false);
}

void scan_connect(void)
{
    if (SPI_connect() != SPI_OK_CONNECT)
        elog(ERROR, "could not connect to SPI");
}

void scan_execute(const char *statement, const Parameters *parameters)
{
    Parameters given = parameters ? *parameters : (Parameters){0};
    int status =
        SPI_execute_with_args(statement, given.count, given.types, given.values, NULL, false, 0);

    if (status < 0)
        elog(ERROR, "could not run a statement of the scan: %s", SPI_result_code_string(status));
}

bool scan_try(void (*action)(void *argument), void *argument)
{
    MemoryContext context = CurrentMemoryContext;
    ResourceOwner owner = CurrentResourceOwner;
    volatile bool done = true;

    BeginInternalSubTransaction(NULL);
    PG_TRY();
    {
        action(argument);
        ReleaseCurrentSubTransaction();
    }
    PG_CATCH();
    {
        MemoryContextSwitchTo(context);

        ErrorData *error = CopyErrorData();

        FlushErrorState();
        RollbackAndReleaseCurrentSubTransaction();
        CurrentResourceOwner = owner;
        if (ERRCODE_TO_CATEGORY(error->sqlerrcode) == ERRCODE_OPERATOR_INTERVENTION)
            ReThrowError(error);
        done = false;
    }
    PG_END_TRY();
    MemoryContextSwitchTo(context);
    CurrentResourceOwner = owner;
    return done;
}

int64 scan_result(int column, int64 if_null)
{
    bool is_null = SPI_processed == 0;
    Datum value =
        is_null ? 0 : SPI_getbinval(SPI_tuptable->vals[0], SPI_tuptable->tupdesc, column, &is_null);

    return is_null ? if_null : DatumGetInt64(value);
}
