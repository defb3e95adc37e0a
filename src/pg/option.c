#include "pg/option.h"

#include <math.h>

#include "lib/stringinfo.h"
#include "utils/varlena.h"

/* varstr_levenshtein() refuses long strings, and a key this long is no typo anyway. */
#define LONGEST_TYPO 64

static const char *nearest_key(const JsonbValue *key, const OptionSpec *specs, int n_specs)
{
    const char *nearest = NULL;
    int least = PG_INT32_MAX;

    for (int i = 0; i < n_specs && key->val.string.len <= LONGEST_TYPO; i++) {
        /* Cheap insertions let an abbreviation find its whole word. */
        int distance = varstr_levenshtein(key->val.string.val, key->val.string.len, specs[i].key,
                                          (int)strlen(specs[i].key), 1, 2, 2, true);

        if (distance < least) {
            least = distance;
            nearest = specs[i].key;
        }
    }
    return nearest;
}

static const OptionSpec *spec_for(const JsonbValue *key, const OptionSpec *specs, int n_specs)
{
    for (int i = 0; i < n_specs; i++)
        if (json_is_string(key, specs[i].key))
            return &specs[i];

    const char *nearest = nearest_key(key, specs, n_specs);
    StringInfoData known;

    initStringInfo(&known);
    for (int i = 0; i < n_specs; i++)
        appendStringInfo(&known, "%s%s", i ? ", " : "", specs[i].key);
    ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
            errmsg("unknown option %s", json_describe(key)),
            errdetail("The options are %s.", known.data),
            nearest ? errhint("Did you mean \"%s\"?", nearest) : 0);
}

void options_read(Jsonb *options, const OptionSpec *specs, int n_specs, void *target)
{
    if (!options)
        return;

    JsonbValue root = json_root(options);
    JsonbValue key;
    JsonbValue value;

    if (root.type == jbvNull)
        return;
    if (!json_is_object(&root))
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("options must be a JSON object"),
                errdetail("The value given is %s.", json_describe(&root)));
    for (JsonbIterator *pairs = json_iterate(&root);
         json_next(&pairs, &key) && json_next(&pairs, &value);) {
        const OptionSpec *spec = spec_for(&key, specs, n_specs);

        if (value.type != jbvNull)
            spec->read(spec, &value, (char *)target + spec->offset);
    }
}

void option_reject(const OptionSpec *spec, const JsonbValue *value, const char *expected)
{
    ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
            errmsg("option \"%s\" must be %s", spec->key, expected),
            errdetail("The value given is %s.", json_describe(value)));
}

static const char *describe_range(const Range *range)
{
    const char *from = psprintf("a %snumber %s %.10g", range->whole ? "whole " : "",
                                range->excludes_low ? "above" : "of at least", range->low);

    if (isinf(range->high))
        return from;
    return psprintf("%s and %s %.10g", from, range->excludes_high ? "below" : "at most",
                    range->high);
}

bool option_in_range(const OptionSpec *spec, double number)
{
    const Range *range = &spec->range;
    bool high_enough = range->excludes_low ? number > range->low : number >= range->low;
    bool low_enough = range->excludes_high ? number < range->high : number <= range->high;

    return isfinite(number) && high_enough && low_enough &&
           (!range->whole || number == floor(number));
}

void option_read_number(const OptionSpec *spec, const JsonbValue *value, void *field)
{
    double number = json_number(value);

    if (!option_in_range(spec, number))
        option_reject(spec, value, describe_range(&spec->range));
    *(double *)field = number;
}

static bool says_nothing(Jsonb *options)
{
    return !options || (JB_ROOT_IS_OBJECT(options) && JB_ROOT_COUNT(options) == 0);
}

static bool same_options(Jsonb *a, Jsonb *b)
{
    if (says_nothing(a) || says_nothing(b))
        return says_nothing(a) && says_nothing(b);
    return (VARSIZE(a) == VARSIZE(b) && memcmp(a, b, VARSIZE(a)) == 0) ||
           compareJsonbContainers(&a->root, &b->root) == 0;
}

void options_require_same(Jsonb *first, NullableDatum options, const char *whole)
{
    if (!same_options(first, options.isnull ? NULL : DatumGetJsonbP(options.value)))
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("options must be the same for every row of a %s", whole),
                errhint("Add the options to GROUP BY or PARTITION BY."));
}
