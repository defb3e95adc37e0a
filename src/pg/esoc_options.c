#include "pg/esoc_options.h"

#include "series/forecast.h"
#include "pg/events.h"
#include "pg/option.h"
#include "pg/time_options.h"
#include "pg/skip_option.h"

/* The index of each word is its value in the enum; 0 stands for no choice. */
static const char *const directions[] = {NULL, "both", "up", "down"};
static const char *const criteria[] = {NULL, "forecast", "paper"};
static const char *const forecasters[] = {NULL, "blend", "level"};
static const char *const scalings[] = {NULL, "additive", "multiplicative", "auto"};

static void read_switch(const OptionSpec *spec, const JsonbValue *value, void *field)
{
    if (value->type == jbvBool)
        *(Switch *)field = value->val.boolean ? SWITCH_ON : SWITCH_OFF;
    else if (!json_is_string(value, "auto"))
        option_reject(spec, value, "true, false or \"auto\"");
}

/* An explicit "auto" looks at the data even in the paper's model, where the default does not. */
static void read_trend(const OptionSpec *spec, const JsonbValue *value, void *field)
{
    *(Switch *)field = SWITCH_FROM_DATA;
    read_switch(spec, value, field);
}

static int read_word(const OptionSpec *spec, const JsonbValue *value, const char *const *words,
                     int count, const char *expected)
{
    for (int k = 1; k < count; k++)
        if (json_is_string(value, words[k]))
            return k;
    option_reject(spec, value, expected);
}

static void read_direction(const OptionSpec *spec, const JsonbValue *value, void *field)
{
    *(Direction *)field =
        read_word(spec, value, directions, lengthof(directions), "\"both\", \"up\" or \"down\"");
}

static void read_criterion(const OptionSpec *spec, const JsonbValue *value, void *field)
{
    *(Criterion *)field =
        read_word(spec, value, criteria, lengthof(criteria), "\"forecast\" or \"paper\"");
}

static void read_forecast_by(const OptionSpec *spec, const JsonbValue *value, void *field)
{
    *(ForecastBy *)field =
        read_word(spec, value, forecasters, lengthof(forecasters), "\"blend\" or \"level\"");
}

static void read_scaling(const OptionSpec *spec, const JsonbValue *value, void *field)
{
    *(Switch *)field = read_word(spec, value, scalings, lengthof(scalings),
                                 "\"additive\", \"multiplicative\" or \"auto\"");
}

static void read_events(const OptionSpec *spec, const JsonbValue *value, void *field)
{
    EventKinds *events = field;
    JsonbValue element = *value;
    JsonbIterator *elements = json_is_array(value) ? json_iterate(value) : NULL;

    events->chosen = true;
    for (bool more = !elements || json_next(&elements, &element); more;
         more = elements && json_next(&elements, &element)) {
        int kind = 0;

        while (kind < EVENT_KINDS && !json_is_string(&element, event_names[kind]))
            kind++;
        if (kind == EVENT_KINDS)
            option_reject(spec, &element,
                          "an array of \"outlier\", \"shift\", \"ramp\", \"flat\", \"scatter\" and "
                          "\"silence\"");
        events->kinds |= 1U << kind;
    }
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

/* The dates of "skip" depend on the zone, which may come later in the object. */
typedef struct GivenOptions {
    EsocOptions options;
    const OptionSpec *skip_spec;
    JsonbValue skip;
} GivenOptions;

static void keep_skip(const OptionSpec *spec, const JsonbValue *value, void *field)
{
    ((GivenOptions *)field)->skip_spec = spec;
    ((GivenOptions *)field)->skip = *value;
}

#define FIELD(name) offsetof(GivenOptions, options.name)

/* The upper limits keep every product in the solver within double precision. */
static const OptionSpec specs[] = {
    {"threshold", option_read_number, FIELD(threshold), {0, 1e6, .excludes_low = true}},
    {"beta", option_read_number, FIELD(beta), {0, 1, .excludes_high = true}},
    {"mu1", option_read_number, FIELD(mu1), {.low = 0, .high = 1e15}},
    {"mu2", option_read_number, FIELD(mu2), {.low = 0, .high = 1e15}},
    {"mu_slope", option_read_number, FIELD(mu_slope), {.low = 1e-6, .high = 1e15}},
    {"lambda", read_lambda, 0, {.low = 0, .high = INFINITY}},
    {"noise", option_read_number, FIELD(noise), {0, INFINITY, .excludes_low = true}},
    {"local_noise", read_switch, .offset = FIELD(local_noise)},
    {"stretches", read_switch, .offset = FIELD(stretches)},
    {"shifts", read_switch, .offset = FIELD(shifts)},
    {"shift_penalty", option_read_number, FIELD(shift_penalty), {.low = 0, .high = INFINITY}},
    {"season", option_read_seasons, .offset = FIELD(seasons)},
    {"timezone", option_read_zone, .offset = FIELD(zone)},
    {"trend", read_trend, .offset = FIELD(trend)},
    {"slope", read_switch, .offset = FIELD(slope)},
    {"scaling", read_scaling, .offset = FIELD(multiplicative)},
    {"gaps", read_switch, .offset = FIELD(gaps)},
    {"direction", read_direction, .offset = FIELD(direction)},
    {"min_change", option_read_number, FIELD(min_change), {.low = 0, .high = INFINITY}},
    {"min_ratio", option_read_number, FIELD(min_ratio), {.low = 0, .high = INFINITY}},
    {"skip", keep_skip, .offset = 0},
    {"alert_severity", option_read_number, FIELD(alert_severity), {.low = 0, .high = INFINITY}},
    {"alert_after", option_read_length, .offset = FIELD(alert_after)},
    {"events", read_events, .offset = FIELD(events)},
    {"revise", option_read_number, FIELD(revise), {0, MOST_OPEN_ROWS, .whole = true}},
    {"horizon", option_read_number, FIELD(horizon), {1, ESOC_MAX_HORIZON, .whole = true}},
    {"forecast_by", read_forecast_by, .offset = FIELD(forecast_by)},
    {"criterion", read_criterion, .offset = FIELD(criterion)},
};

EsocOptions esoc_options_from_jsonb(Jsonb *document)
{
    GivenOptions given = {.options = esoc_no_options()};

    options_read(document, specs, lengthof(specs), &given);
    if (given.skip_spec)
        given.options.skips = option_read_skips(given.skip_spec, &given.skip, &given.options.zone);
    return given.options;
}

static void put_switch(JsonbParseState **state, const char *key, Switch setting)
{
    if (setting == SWITCH_FROM_DATA)
        json_put_string(state, key, "auto");
    else if (setting != SWITCH_AUTO)
        json_put_bool(state, key, setting == SWITCH_ON);
}

static void put_lambda(JsonbParseState **state, const EsocOptions *options)
{
    if (options->row_lambda) {
        json_put_key(state, "lambda");
        pushJsonbValue(state, WJB_BEGIN_ARRAY, NULL);
        for (int t = 0; t < options->n_row_lambda; t++)
            json_put_number(state, NULL, options->row_lambda[t]);
        pushJsonbValue(state, WJB_END_ARRAY, NULL);
    } else if (!isnan(options->lambda)) {
        json_put_number(state, "lambda", options->lambda);
    }
}

static void put_events(JsonbParseState **state, EventKinds events)
{
    json_put_key(state, "events");
    pushJsonbValue(state, WJB_BEGIN_ARRAY, NULL);
    for (int kind = 0; kind < EVENT_KINDS; kind++)
        if (events.kinds >> kind & 1)
            json_put_string(state, NULL, event_names[kind]);
    pushJsonbValue(state, WJB_END_ARRAY, NULL);
}

Jsonb *esoc_options_to_jsonb(const EsocOptions *options)
{
    JsonbParseState *state = json_begin_object();

    for (size_t i = 0; i < lengthof(specs); i++) {
        const void *field = (const char *)options + specs[i].offset;

        /* A noise of 0, which a lambda of 0 implies, could not be given again. */
        if (specs[i].read == option_read_number &&
            option_in_range(&specs[i], *(const double *)field))
            json_put_number(&state, specs[i].key, *(const double *)field);
        if (specs[i].read == read_switch || specs[i].read == read_trend)
            put_switch(&state, specs[i].key, *(const Switch *)field);
    }
    put_lambda(&state, options);
    option_put_seasons(&state, "season", &options->seasons);
    option_put_skips(&state, "skip", &options->skips);
    option_put_length(&state, "alert_after", options->alert_after);
    if (options->zone.name)
        json_put_string(&state, "timezone", options->zone.name);
    if (options->multiplicative)
        json_put_string(&state, "scaling", scalings[options->multiplicative]);
    if (options->direction)
        json_put_string(&state, "direction", directions[options->direction]);
    if (options->forecast_by)
        json_put_string(&state, "forecast_by", forecasters[options->forecast_by]);
    if (options->events.chosen)
        put_events(&state, options->events);
    return json_end_object(&state);
}
