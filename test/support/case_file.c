#include "support/case_file.h"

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

/* Writes up to `room` of the array's numbers, and returns how many it has. */
static int read_array(const char *json, const char *key, double *numbers, int room)
{
    char *at = strchr(value_of(json, key), '[');
    int count = 0;

    for (; at && (*at == '[' || *at == ','); count++) {
        double number = strtod(at + 1, &at);

        if (count < room)
            numbers[count] = number;
    }
    return count;
}

StoredCase read_case_file(const char *path)
{
    char *json = unzip(path);
    int n = read_array(json, "c", NULL, 0);
    int count = read_array(json, "v", NULL, 0);
    double *rows = ref_allocate(3 * (size_t)count, sizeof(double));
    double *columns = rows + count;
    double *values = columns + count;
    StoredCase stored = {ref_miqp_create(n, count), strtod(value_of(json, "lower_bound"), NULL),
                         strtod(value_of(json, "upper_bound"), NULL)};

    ref_require(read_array(json, "i", rows, count) == count &&
                    read_array(json, "j", columns, count) == count &&
                    read_array(json, "lambda", stored.problem.lambda, n) == n,
                "a case's arrays differ in length");
    read_array(json, "v", values, count);
    read_array(json, "c", stored.problem.c, n);
    for (int k = 0; k < count; k++)
        ref_miqp_add(&stored.problem, (int)rows[k] - 1, (int)columns[k] - 1, values[k]);
    free(rows);
    free(json);
    return stored;
}
