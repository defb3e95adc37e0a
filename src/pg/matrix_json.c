#include "pg/matrix_json.h"

#include <math.h>

#include "miqp/solve.h"

typedef struct Reader {
    Host *host;
    int n;
    Entry *entries;
    int count;
    int capacity;
} Reader;

#define REJECT(message, ...)                                                                       \
    ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE), errmsg(message),                      \
            errdetail(__VA_ARGS__))

static _Noreturn void reject_form(const char *detail)
{
    ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
            errmsg("q has none of the known forms"), errdetail("%s", detail),
            errhint("Give an array of rows, an array of {\"i\", \"j\", \"v\"}, an object of the "
                    "arrays \"i\", \"j\" and \"v\", or {\"bands\": [...]}."));
}

static void add_entry(Reader *reader, int row, int column, const JsonbValue *value)
{
    if (value->type != jbvNumeric)
        REJECT("q must hold finite numbers", "Entry (%d, %d) is %s.", row + 1, column + 1,
               json_describe(value));
    if (reader->count == MIQP_MAX_ENTRIES)
        ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED), errmsg("q has too many entries"),
                errdetail("The limit is %d.", MIQP_MAX_ENTRIES));
    HOST_RESERVE(reader->host, reader->entries, reader->capacity, reader->count + 1);
    reader->entries[reader->count++] = (Entry){row, column, json_number(value)};
}

static int read_index(const Reader *reader, const JsonbValue *value, const char *key)
{
    double index = json_number(value);

    if (!(index >= 1 && index <= reader->n && index == floor(index)))
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("indexes in q must be whole numbers from 1 to the length of c"),
                errdetail("Entry number %d has \"%s\" %s, and c has %d elements.",
                          reader->count + 1, key, json_describe(value), reader->n));
    return (int)index - 1;
}

static const char *const entry_keys[] = {"i", "j", "v"};

static void add_indexed(Reader *reader, const JsonbValue fields[3])
{
    int row = read_index(reader, &fields[0], "i");

    add_entry(reader, row, read_index(reader, &fields[1], "j"), &fields[2]);
}

/* Other keys are let through, as jsonb_agg() takes every column of a table. */
static void read_entries(Reader *reader, const JsonbValue *list)
{
    JsonbValue entry;
    JsonbValue fields[3];

    for (JsonbIterator *entries = json_iterate(list); json_next(&entries, &entry);) {
        if (!json_is_object(&entry))
            REJECT("entries of q must be objects", "Entry number %d is %s.", reader->count + 1,
                   json_describe(&entry));
        for (int k = 0; k < 3; k++)
            if (!json_member(&entry, entry_keys[k], &fields[k]))
                REJECT("entries of q need the keys \"i\", \"j\" and \"v\"",
                       "Entry number %d has no \"%s\".", reader->count + 1, entry_keys[k]);
        add_indexed(reader, fields);
    }
}

static void read_columns(Reader *reader, const JsonbValue *object)
{
    JsonbValue columns[3];
    JsonbValue fields[3];
    JsonbIterator *elements[3];

    for (int k = 0; k < 3; k++) {
        if (!json_member(object, entry_keys[k], &columns[k]) || !json_is_array(&columns[k]))
            reject_form(psprintf("It is an object without an array \"%s\".", entry_keys[k]));
        if (json_length(&columns[k]) != json_length(&columns[0]))
            REJECT("columns of q must have the same length",
                   "Column \"i\" has %d elements and \"%s\" has %d.", json_length(&columns[0]),
                   entry_keys[k], json_length(&columns[k]));
        elements[k] = json_iterate(&columns[k]);
    }
    if (json_length(object) != 3)
        reject_form("It has keys besides \"i\", \"j\" and \"v\".");
    while (json_next(&elements[0], &fields[0]) && json_next(&elements[1], &fields[1]) &&
           json_next(&elements[2], &fields[2]))
        add_indexed(reader, fields);
}

/* Rows of the dense form, or bands: list k then begins at (0, k) and runs down its diagonal. */
static void read_lists(Reader *reader, const JsonbValue *lists, bool are_bands)
{
    const char *name = are_bands ? "Band" : "Row";
    JsonbIterator *iterator = json_iterate(lists);
    JsonbValue list;
    JsonbValue value;

    if (!are_bands && json_length(lists) != reader->n)
        REJECT("q must match the length of c", "It has %d rows, and c has %d elements.",
               json_length(lists), reader->n);
    for (int k = 0; json_next(&iterator, &list); k++) {
        int length = are_bands ? Max(reader->n - k, 0) : reader->n;
        int at = 0;

        if (!json_is_array(&list))
            reject_form(psprintf("%s %d is %s.", name, k + 1, json_describe(&list)));
        if (json_length(&list) != length)
            REJECT("q must match the length of c", "%s %d has %d elements and needs %d.", name,
                   k + 1, json_length(&list), length);
        for (JsonbIterator *values = json_iterate(&list); json_next(&values, &value); at++)
            add_entry(reader, are_bands ? at : k, are_bands ? at + k : at, &value);
    }
}

static void read_any_form(Reader *reader, const JsonbValue *root)
{
    JsonbValue part;

    if (json_is_array(root)) {
        JsonbIterator *elements = json_iterate(root);

        if (json_next(&elements, &part) && json_is_object(&part))
            read_entries(reader, root);
        else
            read_lists(reader, root, false);
    } else if (!json_is_object(root)) {
        reject_form(psprintf("It is %s.", json_describe(root)));
    } else if (!json_member(root, "bands", &part)) {
        read_columns(reader, root);
    } else if (json_length(root) == 1 && json_is_array(&part)) {
        read_lists(reader, &part, true);
    } else {
        reject_form("The key \"bands\" must hold an array, and be the only one.");
    }
}

Matrix matrix_from_jsonb(Host *host, Jsonb *document, int n)
{
    Reader reader = {.host = host, .n = n};
    JsonbValue root = json_root(document);

    read_any_form(&reader, &root);

    Matrix matrix = matrix_from_entries(host, n, reader.entries, reader.count);

    host_free(host, reader.entries);
    return matrix;
}
