/* miqp_solve() and miqp_least_squares(): their arguments and their result row. */
#include "pg/backend.h"

#include "catalog/pg_type.h"

#include "miqp/solve.h"
#include "pg/arrays.h"
#include "pg/matrix_json.h"
#include "pg/option.h"

enum { ARGUMENT_MATRIX, ARGUMENT_VECTOR, ARGUMENT_LAMBDA, ARGUMENT_OPTIONS };

typedef struct Options {
    MiqpOptions search;
    double ridge;
} Options;

static void read_on_limit(const OptionSpec *spec, const JsonbValue *value, void *field)
{
    if (!json_is_string(value, "error") && !json_is_string(value, "best"))
        option_reject(spec, value, "\"error\" or \"best\"");
    *(bool *)field = json_is_string(value, "best");
}

static Options read_options(FunctionCallInfo fcinfo, bool has_ridge)
{
    static const OptionSpec specs[] = {
        {"bound",
         option_read_number,
         offsetof(Options, search.bound),
         {0, INFINITY, .excludes_low = true}},
        {"max_pieces",
         option_read_number,
         offsetof(Options, search.max_pieces),
         {1, MIQP_HIGHEST_MAX_PIECES, .whole = true}},
        {"max_work",
         option_read_number,
         offsetof(Options, search.max_work),
         {1, 1e15, .whole = true}},
        {"gap",
         option_read_number,
         offsetof(Options, search.gap),
         {0, INFINITY, .excludes_high = true}},
        {.key = "on_limit",
         .read = read_on_limit,
         .offset = offsetof(Options, search.accepts_best)},
        {"ridge",
         option_read_number,
         offsetof(Options, ridge),
         {0, INFINITY, .excludes_high = true}},
    };
    Options options = {MIQP_NO_OPTIONS, 0};

    options_read(PG_ARGISNULL(ARGUMENT_OPTIONS) ? NULL : PG_GETARG_JSONB_P(ARGUMENT_OPTIONS), specs,
                 lengthof(specs) - !has_ridge, &options);
    return options;
}

static const double *read_lambda(Host *host, ArrayType *array, int n, bool is_squares)
{
    int length;
    const double *given = finite_vector(array, "lambda", &length);

    if (length == n)
        return given;
    if (length != 1)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("lambda must have one element, or as many as %s",
                       is_squares ? "a has columns" : "c"),
                errdetail("It has %d elements, and %s has %d.", length, is_squares ? "a" : "c", n));

    double *lambda = HOST_NEW(host, double, n);

    for (int i = 0; i < n; i++) {
        lambda[i] = given[0];
        host_step(host, i);
    }
    return lambda;
}

/* For types that are stored in an array as they are in C. */
static Datum plain_array(Oid type, const void *elements, size_t size, int n)
{
    if (n == 0)
        return PointerGetDatum(construct_empty_array(type));

    Size bytes = ARR_OVERHEAD_NONULLS(1) + n * size;
    ArrayType *array = memset(palloc(bytes), 0, ARR_OVERHEAD_NONULLS(1));

    SET_VARSIZE(array, bytes);
    array->ndim = 1;
    array->elemtype = type;
    ARR_DIMS(array)[0] = n;
    ARR_LBOUND(array)[0] = 1;
    memcpy(ARR_DATA_PTR(array), elements, n * size);
    return PointerGetDatum(array);
}

static Jsonb *stats_to_jsonb(const MiqpStats *stats)
{
    JsonbParseState *state = json_begin_object();

    json_put_number(&state, "width", stats->width);
    json_put_number(&state, "mean_pieces", stats->mean_pieces);
    json_put_number(&state, "max_pieces", stats->max_pieces);
    json_put_number(&state, "mean_states", stats->mean_states);
    json_put_number(&state, "max_states", stats->max_states);
    json_put_number(&state, "work", stats->work);
    json_put_bool(&state, "optimal", stats->optimal);
    json_put_number(&state, "lower_bound", stats->lower_bound);
    json_put_number(&state, "tolerance", stats->tolerance);
    return json_end_object(&state);
}

/* A null is most likely an aggregate over no rows, which a null answer would hide. */
static Host begin_call(FunctionCallInfo fcinfo, const char *matrix, const char *vector)
{
    Host host = backend_host(CurrentMemoryContext);

    require_argument(fcinfo, ARGUMENT_MATRIX, matrix);
    require_argument(fcinfo, ARGUMENT_VECTOR, vector);
    require_argument(fcinfo, ARGUMENT_LAMBDA, "lambda");
    host.memory_limit = MIQP_MEMORY_LIMIT;
    return host;
}

static void check_size(int n)
{
    if (n > MIQP_MAX_VARIABLES)
        ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
                errmsg("problem has too many variables"),
                errdetail("It has %d, and the limit is %d.", n, MIQP_MAX_VARIABLES),
                errhint("Split the problem into parts."));
}

static Datum solution_row(FunctionCallInfo fcinfo, const MiqpSolution *solution, int n,
                          const char *hint)
{
    if (solution->lacks_proof)
        ereport(WARNING, errmsg("rounding keeps the solution from being proven optimal"),
                errdetail("A point that is cheaper by up to %.1g may exist.",
                          solution->stats.tolerance),
                errhint("%s", hint));

    Datum values[] = {
        Float8GetDatum(solution->objective),
        plain_array(FLOAT8OID, solution->x, sizeof(double), n),
        plain_array(BOOLOID, solution->z, sizeof(bool), n),
        JsonbPGetDatum(stats_to_jsonb(&solution->stats)),
    };

    return result_row(fcinfo, values);
}

SQL_FUNCTION(miqp_solve)
{
    Host host = begin_call(fcinfo, "q", "c");
    Options options = read_options(fcinfo, false);
    int n;
    const double *c = finite_vector(PG_GETARG_ARRAYTYPE_P(ARGUMENT_VECTOR), "c", &n);

    check_size(n);

    const double *lambda = read_lambda(&host, PG_GETARG_ARRAYTYPE_P(ARGUMENT_LAMBDA), n, false);
    Matrix q = matrix_from_jsonb(&host, PG_GETARG_JSONB_P(ARGUMENT_MATRIX), n);
    MiqpSolution solution = miqp_minimise(&host, &q, c, lambda, &options.search);

    return solution_row(fcinfo, &solution, n,
                        "Raise lambda, or add a small number to the diagonal of q.");
}

SQL_FUNCTION(miqp_least_squares)
{
    Host host = begin_call(fcinfo, "a", "y");
    Options options = read_options(fcinfo, true);
    int n_rows;
    Squares squares = {.y = finite_vector(PG_GETARG_ARRAYTYPE_P(ARGUMENT_VECTOR), "y", &n_rows),
                       .ridge = options.ridge};

    squares.a = rows_from_jsonb(&host, PG_GETARG_JSONB_P(ARGUMENT_MATRIX), n_rows, &squares.n);
    check_size(squares.n);

    const double *lambda =
        read_lambda(&host, PG_GETARG_ARRAYTYPE_P(ARGUMENT_LAMBDA), squares.n, true);
    MiqpSolution solution = miqp_minimise_squares(&host, &squares, lambda, &options.search);

    return solution_row(fcinfo, &solution, squares.n, "Raise lambda, or option \"ridge\".");
}
