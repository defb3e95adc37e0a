#include "pg/time_options.h"

#include "pgtime.h"
#include "utils/builtins.h"
#include "utils/datetime.h"
#include "utils/timestamp.h"

#include "series/series.h"
#include "pg/backend.h"

#define SEASON_FORMS                                                                               \
    "\"auto\", \"none\", a whole number of rows from 2, an interval of up to 100 years, "          \
    "or an array of at most 8 numbers and intervals"
#define UNIX_TIME_OF_2000 ((int64)(POSTGRES_EPOCH_JDATE - UNIX_EPOCH_JDATE) * SECS_PER_DAY)

static char *text_of(const JsonbValue *value)
{
    return pnstrdup(value->val.string.val, value->val.string.len);
}

/* NULL unless it is an interval with a unit. */
static const Interval *interval_in_text(const char *text)
{
    MemoryContext context = CurrentMemoryContext;
    const Interval *volatile interval = NULL;

    /* A bare number would be read as seconds, and a minus sign according to IntervalStyle. */
    if (strspn(text, "0123456789.+ ") == strlen(text) || strchr(text, '-'))
        return NULL;
    /* The parser holds no resources, so its errors can be caught without a subtransaction. */
    PG_TRY();
    {
        interval = DatumGetIntervalP(DirectFunctionCall3(
            interval_in, CStringGetDatum(text), ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1)));
    }
    PG_CATCH();
    {
        MemoryContextSwitchTo(context);
        if (ERRCODE_TO_CATEGORY(geterrcode()) != ERRCODE_DATA_EXCEPTION)
            PG_RE_THROW();
        FlushErrorState();
    }
    PG_END_TRY();
    return interval;
}

static void add_season(const OptionSpec *spec, const JsonbValue *value, Seasons *seasons)
{
    bool by_time = value->type == jbvString;
    const Interval *interval = by_time ? interval_in_text(text_of(value)) : NULL;
    double length = interval ? interval_microseconds(interval) : json_number(value);
    int months = interval && interval->day == 0 && interval->time == 0 ? interval->month : 0;

    if (!(length >= 2 && length <= (by_time ? LONGEST_SEASON : ESOC_MAX_ROWS)) ||
        length != floor(length) || seasons->count == MAX_SEASONS)
        option_reject(spec, value, SEASON_FORMS);
    for (int k = 0; k < seasons->count; k++)
        if (seasons->list[k].length == length && seasons->list[k].by_time == by_time)
            return;
    seasons->list[seasons->count++] = (Season){length, by_time, months};
}

void option_read_seasons(const OptionSpec *spec, const JsonbValue *value, void *field)
{
    Seasons *seasons = field;
    JsonbValue element;

    *seasons = (Seasons){.chosen = true, .automatic = json_is_string(value, "auto")};
    if (json_is_array(value))
        for (JsonbIterator *elements = json_iterate(value); json_next(&elements, &element);)
            add_season(spec, &element, seasons);
    else if (!seasons->automatic && !json_is_string(value, "none"))
        add_season(spec, value, seasons);
}

/* Not by interval_out(), whose result depends on IntervalStyle. */
static const char *describe_interval(int64 length)
{
    static const struct {
        int64 length;
        const char *name;
    } units[] = {{7 * USECS_PER_DAY, "week"},
                 {USECS_PER_DAY, "day"},
                 {USECS_PER_HOUR, "hour"},
                 {USECS_PER_MINUTE, "minute"},
                 {USECS_PER_SEC, "second"}};

    for (size_t k = 0; k < lengthof(units); k++)
        if (length % units[k].length == 0 && length / units[k].length <= PG_INT32_MAX)
            return psprintf("%d %s%s", (int)(length / units[k].length), units[k].name,
                            length == units[k].length ? "" : "s");
    return psprintf("%d:%02d:%02d.%06d", (int)(length / USECS_PER_HOUR),
                    (int)(length / USECS_PER_MINUTE % 60), (int)(length / USECS_PER_SEC % 60),
                    (int)(length % USECS_PER_SEC));
}

static const char *describe_months(int months)
{
    int count = months % MONTHS_PER_YEAR ? months : months / MONTHS_PER_YEAR;

    return psprintf("%d %s%s", count, months % MONTHS_PER_YEAR ? "month" : "year",
                    count == 1 ? "" : "s");
}

void option_put_seasons(JsonbParseState **state, const char *key, const Seasons *seasons)
{
    if (!seasons->chosen)
        return;
    if (seasons->count == 0) {
        json_put_string(state, key, seasons->automatic ? "auto" : "none");
        return;
    }
    json_put_key(state, key);
    pushJsonbValue(state, WJB_BEGIN_ARRAY, NULL);
    for (int k = 0; k < seasons->count; k++)
        if (seasons->list[k].months)
            json_put_string(state, NULL, describe_months(seasons->list[k].months));
        else if (seasons->list[k].by_time)
            json_put_string(state, NULL, describe_interval((int64)seasons->list[k].length));
        else
            json_put_number(state, NULL, seasons->list[k].length);
    pushJsonbValue(state, WJB_END_ARRAY, NULL);
}

void option_read_length(const OptionSpec *spec, const JsonbValue *value, void *field)
{
    const Interval *interval = value->type == jbvString ? interval_in_text(text_of(value)) : NULL;
    double length = interval ? interval_microseconds(interval) : NAN;

    if (json_number(value) == 0 || json_is_string(value, "0"))
        length = 0;
    if (!(length >= 0 && length <= LONGEST_SEASON))
        option_reject(spec, value, "0, or an interval of up to 100 years such as \"10 minutes\"");
    *(double *)field = length;
}

void option_put_length(JsonbParseState **state, const char *key, double length)
{
    if (length > 0)
        json_put_string(state, key, describe_interval((int64)length));
}

static int64_t offset_at(const void *rules, int64_t time, int64_t *until)
{
    pg_time_t seconds = time / USECS_PER_SEC - (time % USECS_PER_SEC < 0) + UNIX_TIME_OF_2000;
    pg_time_t boundary;
    long before = 0;
    long after;
    int is_summer;
    int found =
        pg_next_dst_boundary(&seconds, &before, &is_summer, &boundary, &after, &is_summer, rules);

    if (found != 1 || __builtin_mul_overflow(boundary - UNIX_TIME_OF_2000, USECS_PER_SEC, until))
        *until = INT64_MAX;
    return before * USECS_PER_SEC;
}

/* Names only: what an abbreviation means depends on the setting timezone_abbreviations. */
Zone zone_named(const char *name)
{
    return (Zone){name, offset_at, *name ? pg_tzset(name) : NULL};
}

void option_read_zone(const OptionSpec *spec, const JsonbValue *value, void *field)
{
    Zone zone = zone_named(value->type == jbvString ? text_of(value) : "");

    if (!zone.rules)
        option_reject(spec, value, "the name of a time zone, such as \"Europe/Paris\"");
    *(Zone *)field = zone;
}
