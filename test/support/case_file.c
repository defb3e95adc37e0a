#include "support/case_file.h"

#include <math.h>
#include <string.h>

#include "reference/checked.h"

static char *unzip(const char *path)
{
    char command[1024];
    char *text = NULL;
    size_t capacity = 0;

    ref_require(!strchr(path, '\'') && snprintf(command, sizeof(command), "gzip -dc '%s'", path) <
                                           (int)sizeof(command),
                "unusable file name");

    FILE *pipe = popen(command, "r");

    ref_require(pipe && getdelim(&text, &capacity, '\0', pipe) > 0 && pclose(pipe) == 0,
                "cannot unzip a case");
    return text;
}

/* Every key of a case is unique, so none needs to be looked for by its place. */
static char *value_of(const char *json, const char *key)
{
    char quoted[32];

    snprintf(quoted, sizeof(quoted), "\"%s\":", key);

    char *found = strstr(json, quoted);

    ref_require(found != NULL, "a case lacks a key");
    return found + strlen(quoted);
}

typedef struct Numbers {
    double *values;
    int count;
} Numbers;

/* All numbers of the array, and of those within it. */
static Numbers read_array(const char *json, const char *key)
{
    char *at = strchr(value_of(json, key), '[');

    ref_require(at != NULL, "a case lacks an array");

    Numbers numbers = {ref_allocate(strlen(at) / 2 + 1, sizeof(double)), 0};
    int depth = 0;

    do {
        depth += (*at == '[') - (*at == ']');
        if (*at == '-' || (*at >= '0' && *at <= '9'))
            numbers.values[numbers.count++] = strtod(at, &at);
        else
            at++;
    } while (depth > 0 && *at);
    return numbers;
}

static RefMiqp read_columns(const char *json, int n)
{
    Numbers rows = read_array(json, "i");
    Numbers columns = read_array(json, "j");
    Numbers values = read_array(json, "v");
    RefMiqp problem = ref_miqp_create(n, values.count);

    ref_require(rows.count == values.count && columns.count == values.count,
                "a case's arrays differ in length");
    for (int k = 0; k < values.count; k++)
        ref_miqp_add(&problem, (int)rows.values[k] - 1, (int)columns.values[k] - 1,
                     values.values[k]);
    free(rows.values);
    free(columns.values);
    free(values.values);
    return problem;
}

static RefMiqp read_lists(const char *json, int n, bool are_bands)
{
    Numbers values = read_array(json, are_bands ? "bands" : "q");
    RefMiqp problem = ref_miqp_create(n, values.count);

    for (int list = 0, k = 0; k < values.count && list < n; list++)
        for (int at = 0; at < (are_bands ? n - list : n) && k < values.count; at++, k++)
            if (are_bands || at >= list)
                ref_miqp_add(&problem, are_bands ? at : list, are_bands ? at + list : at,
                             values.values[k]);
    free(values.values);
    return problem;
}

static double read_bound(const char *json, const char *key)
{
    const char *value = value_of(json, strstr(json, key) ? key : "objective");
    char *end;
    double number = strtod(value, &end);

    return end == value ? NAN : number;
}

StoredCase read_case_file(const char *path)
{
    char *json = unzip(path);
    Numbers c = read_array(json, "c");
    Numbers lambda = read_array(json, "lambda");
    StoredCase stored = {strstr(json, "\"v\":")
                             ? read_columns(json, c.count)
                             : read_lists(json, c.count, strstr(json, "\"bands\":") != NULL),
                         read_bound(json, "lower_bound"), read_bound(json, "upper_bound")};

    ref_require(lambda.count == c.count || lambda.count == 1, "a case's arrays differ in length");
    for (int i = 0; i < c.count; i++) {
        stored.problem.c[i] = c.values[i];
        stored.problem.lambda[i] = lambda.values[i % lambda.count];
    }
    free(c.values);
    free(lambda.values);
    free(json);
    return stored;
}
