#include "pg/scan/sql.h"

#include "catalog/pg_type.h"
#include "executor/tstoreReceiver.h"
#include "utils/builtins.h"
#include "utils/guc.h"

Oid scan_clock_type(const ScanJob *scan)
{
    return scan->time_type == TIMESTAMPTZOID ? TIMESTAMPTZOID : TIMESTAMPOID;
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

static void append_for_each_key(StringInfo text, const ScanJob *scan, const char *pattern)
{
    for (int key = 0; key < scan->n_keys; key++)
        for (const char *at = pattern; *at; at++)
            if (*at == '@')
                appendStringInfoString(text, quote_identifier(NameStr(scan->columns[key].attname)));
            else if (*at == '#')
                appendStringInfo(text, "%d", key + 1);
            else
                appendStringInfoChar(text, *at);
}

/* Arrays compare by their elements' own equality, and null with null. */
static void append_same_keys(StringInfo text, const ScanJob *scan, char *aliases,
                             const char *left_key)
{
    char *right = strchr(aliases, ' ');

    *right++ = '\0';
    append_for_each_key(text, scan,
                        psprintf("ARRAY[%s.%s] OPERATOR(pg_catalog.=) ARRAY[%s.k#] AND ", aliases,
                                 left_key, right));
    appendStringInfoString(text, "true");
}

static const char *text_for(const ScanJob *scan, const char *name)
{
    const char *const known[][2] = {
        {"source", scan->source}, {"destination", scan->destination}, {"log", scan->log},
        {"series", scan->series}, {"events", scan->events},           {"time", scan->time},
    };

    for (size_t k = 0; k < lengthof(known); k++)
        if (strcmp(name, known[k][0]) == 0)
            return known[k][1];
    if (strcmp(name, "clock") == 0)
        return format_type_be_qualified(scan_clock_type(scan));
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
                append_same_keys(&text, scan, blank + 2, "@");
            else if (strncmp(blank, "== ", 3) == 0)
                append_same_keys(&text, scan, blank + 3, "k#");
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
    parameters->types[parameters->count] = type;
    parameters->values[parameters->count] = value;
    return ++parameters->count;
}

Parameters scan_span(const ScanJob *scan, Timestamp first, Timestamp last)
{
    Oid clock = scan_clock_type(scan);

    return (Parameters){2, {clock, clock}, {TimestampGetDatum(first), TimestampGetDatum(last)}};
}

void scan_set_for_now(const char *setting, bool on)
{
    set_config_option(setting, on ? "on" : "off", PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE, true,
                      0, false);
}

/* The parameters count as constants, so partitions are pruned and foreign servers get them. */
void scan_execute(const char *statement, const Parameters *parameters, Tuplestorestate *into)
{
    Parameters given = parameters ? *parameters : (Parameters){0};
    int status;

#if PG_VERSION_NUM >= 140000
    SPIExecuteOptions options = {.params = makeParamList(given.count)};

    for (int i = 0; i < given.count; i++)
        options.params->params[i] =
            (ParamExternData){given.values[i], false, PARAM_FLAG_CONST, given.types[i]};
    if (into) {
        options.dest = CreateDestReceiver(DestTuplestore);
        SetTuplestoreDestReceiverParams(options.dest, into, CurrentMemoryContext, false, NULL,
                                        NULL);
    }
    status = SPI_execute_extended(statement, &options);
#else
    status =
        SPI_execute_with_args(statement, given.count, given.types, given.values, NULL, false, 0);
    for (uint64 row = 0; into && status > 0 && row < SPI_processed; row++)
        tuplestore_puttuple(into, SPI_tuptable->vals[row]);
#endif
    if (status < 0)
        elog(ERROR, "could not run a statement of the scan: %s", SPI_result_code_string(status));
}

int64 scan_result(int column, int64 if_null)
{
    bool is_null = SPI_processed == 0;
    Datum value =
        is_null ? 0 : SPI_getbinval(SPI_tuptable->vals[0], SPI_tuptable->tupdesc, column, &is_null);

    return is_null ? if_null : DatumGetInt64(value);
}
