/* esoc_number(), by which a watch reads its metrics. */
#include "pg/number.h"

#include <math.h>

#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/timestamp.h"

#include "pg/backend.h"
#include "pg/json.h"

#define BLANKS " \t\r\n"

bool type_may_hold_number(Oid type)
{
    static const Oid types[] = {INT2OID,    INT4OID,  INT8OID,    FLOAT4OID,  FLOAT8OID,
                                NUMERICOID, BOOLOID,  TEXTOID,    VARCHAROID, BPCHAROID,
                                JSONOID,    JSONBOID, INTERVALOID};

    for (size_t k = 0; k < lengthof(types); k++)
        if (type == types[k])
            return true;
    return false;
}

/* Only decimals: "nan", "inf" and "0x1f" are words, or codes. */
static double number_in_text(const char *text, const char *padding)
{
    const char *start = text + strspn(text, padding);
    char *end;
    double number = strtod(start, &end);

    return end > start && end <= start + strspn(start, "0123456789+-.eE") &&
                   !end[strspn(end, padding)]
               ? number
               : NAN;
}

static double number_in_jsonb(Jsonb *document)
{
    JsonbValue value = json_root(document);

    return value.type == jbvString
               ? number_in_text(pnstrdup(value.val.string.val, value.val.string.len), BLANKS)
               : json_number(&value);
}

double number_in_datum(Datum datum, Oid type)
{
    switch (type) {
    case INT2OID:
        return DatumGetInt16(datum);
    case INT4OID:
        return DatumGetInt32(datum);
    case INT8OID:
        return (double)DatumGetInt64(datum);
    case FLOAT4OID:
        return DatumGetFloat4(datum);
    case FLOAT8OID:
        return DatumGetFloat8(datum);
    case NUMERICOID:
        return DatumGetFloat8(DirectFunctionCall1(numeric_float8_no_overflow, datum));
    case BOOLOID:
        return DatumGetBool(datum);
    case INTERVALOID:
        return interval_microseconds(DatumGetIntervalP(datum)) / USECS_PER_SEC;
    case JSONBOID:
        return number_in_jsonb(DatumGetJsonbP(datum));
    default:
        return number_in_text(TextDatumGetCString(datum), type == JSONOID ? BLANKS "\"" : BLANKS);
    }
}

SQL_FUNCTION(esoc_number)
{
    FmgrInfo *function = fcinfo->flinfo;

    if (!function->fn_extra) {
        Oid given = get_fn_expr_argtype(function, 0);
        Oid type = OidIsValid(given) ? getBaseType(given) : InvalidOid;

        if (!type_may_hold_number(type))
            ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
                    errmsg("type %s holds no number", format_type_be(type)));
        function->fn_extra =
            memcpy(MemoryContextAlloc(function->fn_mcxt, sizeof(Oid)), &type, sizeof(Oid));
    }

    double number = number_in_datum(PG_GETARG_DATUM(0), *(Oid *)function->fn_extra);

    if (isnan(number))
        PG_RETURN_NULL();
    PG_RETURN_FLOAT8(number);
}
