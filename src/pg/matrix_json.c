#include "pg/matrix_json.h"

#include <math.h>

#include "miqp/solve.h"

typedef struct Reader {
    Host *host;
    bool is_square;
    const char *name;
    const char *vector; /* which has an element for each row */
    int n_rows;
    int n_columns; /* so far, unless it is square */
    Entry *entries;
    int count;
    int capacity;
} Reader;

/* The message has a place for the matrix's name. */
#define REJECT(message, ...)                                                                       \
    ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE), errmsg(message, reader->name),        \
            errdetail(__VA_ARGS__))

static _Noreturn void reject_form(const Reader *reader, const char *detail)
{
    ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
            errmsg("%s has none of the known forms", reader->name), errdetail("%s", detail),
            errhint("Give an array of rows, an array of {\"i\", \"j\", \"v\"}, %san object of the "
                    "arrays \"i\", \"j\" and \"v\"%s.",
                    reader->is_square ? "" : "or ",
                    reader->is_square ? ", or {\"bands\": [...]}" : ""));
}

static _Noreturn void reject_size(const Reader *reader, const char *detail)
{
    ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
            errmsg("%s must match the length of %s", reader->name, reader->vector),
            errdetail("%s", detail));
}

static void add_entry(Reader *reader, int row, int column, const JsonbValue *value)
{
    if (value->type != jbvNumeric)
        REJECT("%s must hold finite numbers", "Entry (%d, %d) is %s.", row + 1, column + 1,
               json_describe(value));
    if (reader->count == MIQP_MAX_ENTRIES)
        ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
                errmsg("%s has too many entries", reader->name),
                errdetail("The limit is %d.", MIQP_MAX_ENTRIES));
    HOST_RESERVE(reader->host, reader->entries, reader->capacity, reader->count + 1);
    reader->entries[reader->count++] = (Entry){row, column, json_number(value)};
    reader->n_columns = Max(reader->n_columns, column + 1);
}

static bool is_index(double number, int most)
{
    return number >= 1 && number <= most && number == floor(number);
}

static int read_index(const Reader *reader, const JsonbValue *value, const char *key)
{
    double index = json_number(value);

    if (!is_index(index, reader->n_rows))
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("%s in %s must be whole numbers from 1 to the length of %s",
                       reader->is_square ? "indexes" : "rows", reader->name, reader->vector),
                errdetail("Entry number %d has \"%s\" %s, and %s has %d elements.",
                          reader->count + 1, key, json_describe(value), reader->vector,
                          reader->n_rows));
    return (int)index - 1;
}

static int read_column(const Reader *reader, const JsonbValue *value)
{
    if (reader->is_square)
        return read_index(reader, value, "j");
    if (!is_index(json_number(value), MIQP_MAX_VARIABLES))
        REJECT("columns in %s must be whole numbers from 1",
               "Entry number %d has \"j\" %s, and the limit is %d.", reader->count + 1,
               json_describe(value), MIQP_MAX_VARIABLES);
    return (int)json_number(value) - 1;
}

static const char *const entry_keys[] = {"i", "j", "v"};

static void add_indexed(Reader *reader, const JsonbValue fields[3])
{
    int row = read_index(reader, &fields[0], "i");

    add_entry(reader, row, read_column(reader, &fields[1]), &fields[2]);
}

/* Other keys are let through, as jsonb_agg() takes every column of a table. */
static void read_entries(Reader *reader, const JsonbValue *list)
{
    JsonbValue entry;
    JsonbValue fields[3];

    for (JsonbIterator *entries = json_iterate(list); json_next(&entries, &entry);) {
        if (!json_is_object(&entry))
            REJECT("entries of %s must be objects", "Entry number %d is %s.", reader->count + 1,
                   json_describe(&entry));
        for (int k = 0; k < 3; k++)
            if (!json_member(&entry, entry_keys[k], &fields[k]))
                REJECT("entries of %s need the keys \"i\", \"j\" and \"v\"",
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
            reject_form(reader,
                        psprintf("It is an object without an array \"%s\".", entry_keys[k]));
        if (json_length(&columns[k]) != json_length(&columns[0]))
            REJECT("columns of %s must have the same length",
                   "Column \"i\" has %d elements and \"%s\" has %d.", json_length(&columns[0]),
                   entry_keys[k], json_length(&columns[k]));
        elements[k] = json_iterate(&columns[k]);
    }
    if (json_length(object) != 3)
        reject_form(reader, "It has keys besides \"i\", \"j\" and \"v\".");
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

    if (!are_bands && json_length(lists) != reader->n_rows)
        reject_size(reader, psprintf("It has %d rows, and %s has %d elements.", json_length(lists),
                                     reader->vector, reader->n_rows));
    for (int k = 0; json_next(&iterator, &list); k++) {
        int length = are_bands ? Max(reader->n_rows - k, 0) : reader->n_columns;
        int at = 0;

        if (!json_is_array(&list))
            reject_form(reader, psprintf("%s %d is %s.", name, k + 1, json_describe(&list)));
        if (json_length(&list) != length && reader->is_square)
            reject_size(reader, psprintf("%s %d has %d elements and needs %d.", name, k + 1,
                                         json_length(&list), length));
        if (json_length(&list) != length && k > 0)
            REJECT("rows of %s must have the same length",
                   "Row 1 has %d elements and row %d has %d.", length, k + 1, json_length(&list));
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
        reject_form(reader, psprintf("It is %s.", json_describe(root)));
    } else if (!reader->is_square || !json_member(root, "bands", &part)) {
        read_columns(reader, root);
    } else if (json_length(root) == 1 && json_is_array(&part)) {
        read_lists(reader, &part, true);
    } else {
        reject_form(reader, "The key \"bands\" must hold an array, and be the only one.");
    }
}

Matrix matrix_from_jsonb(Host *host, Jsonb *document, int n)
{
    Reader reader = {host, true, "q", "c", n, .n_columns = n};
    JsonbValue root = json_root(document);

    read_any_form(&reader, &root);

    Matrix matrix = matrix_from_entries(host, n, reader.entries, reader.count);

    host_free(host, reader.entries);
    return matrix;
}

Rows rows_from_jsonb(Host *host, Jsonb *document, int n_rows, int *n_columns)
{
    Reader reader = {host, false, "a", "y", .n_rows = n_rows};
    JsonbValue root = json_root(document);

    read_any_form(&reader, &root);
    *n_columns = reader.n_columns;

    Rows rows = rows_from_entries(host, n_rows, reader.n_columns, reader.entries, reader.count);

    host_free(host, reader.entries);
    return rows;
}
