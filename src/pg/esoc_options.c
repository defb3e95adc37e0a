#include "pg/esoc_options.h"

#include "pg/option.h"

static void read_switch(const OptionSpec *spec, const JsonbValue *value, void *field)
{
    if (value->type == jbvBool)
        *(Switch *)field = value->val.boolean ? SWITCH_ON : SWITCH_OFF;
    else if (!json_is_string(value, "auto"))
        option_reject(spec, value, "true, false or \"auto\"");
}

static void read_lambda(const OptionSpec *spec, const JsonbValue *value, void *field)
{
    EsocOptions *options = field;
    JsonbValue element;

    if (!json_is_array(value)) {
        option_read_number(spec, value, &options->lambda);
        return;
    }

    double *lambdas = palloc_extended(json_length(value) * sizeof(double), MCXT_ALLOC_HUGE);

    for (JsonbIterator *elements = json_iterate(value); json_next(&elements, &element);)
        option_read_number(spec, &element, &lambdas[options->n_row_lambda++]);
    options->row_lambda = lambdas;
}

#define FIELD(name) offsetof(EsocOptions, name)

/* The upper limits keep every product in the solver within double precision. */
static const OptionSpec specs[] = {
    {"threshold", option_read_number, FIELD(threshold), {0, 1e6, .excludes_low = true}},
    {"beta", option_read_number, FIELD(beta), {0, 1, .excludes_low = true, .excludes_high = true}},
    {"mu1", option_read_number, FIELD(mu1), {.low = 0, .high = 1e15}},
    {"mu2", option_read_number, FIELD(mu2), {.low = 0, .high = 1e15}},
    {"lambda", read_lambda, 0, {.low = 0, .high = INFINITY}},
    {"noise", option_read_number, FIELD(noise), {0, INFINITY, .excludes_low = true}},
    {"shifts", read_switch, FIELD(shifts), {.low = 0}},
    {"shift_penalty", option_read_number, FIELD(shift_penalty), {.low = 0, .high = INFINITY}},
};

EsocOptions esoc_options_from_jsonb(Jsonb *document)
{
    EsocOptions options = esoc_no_options();

    options_read(document, specs, lengthof(specs), &options);
    return options;
}

Jsonb *esoc_options_to_jsonb(const EsocOptions *options)
{
    JsonbParseState *state = json_begin_object();

    for (size_t i = 0; i < lengthof(specs); i++) {
        const void *field = (const char *)options + specs[i].offset;

        if (specs[i].read == option_read_number && isfinite(*(const double *)field))
            json_put_number(&state, specs[i].key, *(const double *)field);
        if (specs[i].read == read_switch && *(const Switch *)field != SWITCH_AUTO)
            json_put_bool(&state, specs[i].key, *(const Switch *)field == SWITCH_ON);
    }
    if (options->row_lambda) {
        json_put_key(&state, "lambda");
        pushJsonbValue(&state, WJB_BEGIN_ARRAY, NULL);
        for (int t = 0; t < options->n_row_lambda; t++)
            json_put_number(&state, NULL, options->row_lambda[t]);
        pushJsonbValue(&state, WJB_END_ARRAY, NULL);
    } else if (!isnan(options->lambda)) {
        json_put_number(&state, "lambda", options->lambda);
    }
    return json_end_object(&state);
}
