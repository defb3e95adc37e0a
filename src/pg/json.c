#include "pg/json.h"

#include <math.h>

#include "common/shortest_dec.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/builtins.h"

#define LONGEST_DESCRIPTION 40

bool json_is_array(const JsonbValue *value)
{
    return value->type == jbvBinary && JsonContainerIsArray(value->val.binary.data);
}

bool json_is_object(const JsonbValue *value)
{
    return value->type == jbvBinary && JsonContainerIsObject(value->val.binary.data);
}

bool json_is_string(const JsonbValue *value, const char *text)
{
    return value->type == jbvString && (size_t)value->val.string.len == strlen(text) &&
           memcmp(value->val.string.val, text, value->val.string.len) == 0;
}

JsonbValue json_root(Jsonb *document)
{
    JsonbValue root = {.type = jbvBinary};

    if (!JsonbExtractScalar(&document->root, &root)) {
        root.type = jbvBinary;
        root.val.binary.data = &document->root;
        root.val.binary.len = (int)(VARSIZE(document) - VARHDRSZ);
    }
    return root;
}

int json_length(const JsonbValue *container)
{
    return (int)JsonContainerSize(container->val.binary.data);
}

JsonbIterator *json_iterate(const JsonbValue *container)
{
    return JsonbIteratorInit(container->val.binary.data);
}

bool json_next(JsonbIterator **iterator, JsonbValue *item)
{
    JsonbIteratorToken token;

    CHECK_FOR_INTERRUPTS();
    do
        token = JsonbIteratorNext(iterator, item, true);
    while (token != WJB_DONE && token != WJB_ELEM && token != WJB_KEY && token != WJB_VALUE);
    return token != WJB_DONE;
}

bool json_member(const JsonbValue *object, const char *key, JsonbValue *member)
{
    return getKeyJsonValueFromContainer(object->val.binary.data, key, (int)strlen(key), member);
}

double json_number(const JsonbValue *value)
{
    if (value->type != jbvNumeric)
        return NAN;
    return DatumGetFloat8(
        DirectFunctionCall1(numeric_float8_no_overflow, NumericGetDatum(value->val.numeric)));
}

const char *json_describe(const JsonbValue *value)
{
    if (value->type == jbvBinary)
        return json_is_array(value) ? "an array" : "an object";

    JsonbValue scalar = *value;
    char *text = JsonbToCString(NULL, &JsonbValueToJsonb(&scalar)->root, 0);
    int length = (int)strlen(text);

    if (length <= LONGEST_DESCRIPTION)
        return text;
    return psprintf("%.*s...", pg_mbcliplen(text, length, LONGEST_DESCRIPTION), text);
}

JsonbParseState *json_begin_object(void)
{
    JsonbParseState *state = NULL;

    pushJsonbValue(&state, WJB_BEGIN_OBJECT, NULL);
    return state;
}

Jsonb *json_end_object(JsonbParseState **state)
{
    return JsonbValueToJsonb(pushJsonbValue(state, WJB_END_OBJECT, NULL));
}

static JsonbValue string_value(const char *text)
{
    return (JsonbValue){.type = jbvString, .val.string = {(int)strlen(text), pstrdup(text)}};
}

void json_put_key(JsonbParseState **state, const char *key)
{
    JsonbValue name = string_value(key);

    pushJsonbValue(state, WJB_KEY, &name);
}

static void put(JsonbParseState **state, const char *key, JsonbValue value)
{
    CHECK_FOR_INTERRUPTS();
    if (key)
        json_put_key(state, key);
    pushJsonbValue(state, key ? WJB_VALUE : WJB_ELEM, &value);
}

void json_put_number(JsonbParseState **state, const char *key, double number)
{
    char digits[DOUBLE_SHORTEST_DECIMAL_LEN];

    /* The cast from float8 to numeric keeps only 15 digits. */
    double_to_shortest_decimal_buf(number, digits);

    Datum numeric = DirectFunctionCall3(numeric_in, CStringGetDatum(digits),
                                        ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1));

    put(state, key, (JsonbValue){.type = jbvNumeric, .val.numeric = DatumGetNumeric(numeric)});
}

void json_put_bool(JsonbParseState **state, const char *key, bool flag)
{
    put(state, key, (JsonbValue){.type = jbvBool, .val.boolean = flag});
}

void json_put_string(JsonbParseState **state, const char *key, const char *text)
{
    put(state, key, string_value(text));
}
