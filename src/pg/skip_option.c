#include "pg/skip_option.h"

#include "utils/datetime.h"

#define SKIP_FORMS                                                                                 \
    "an array of at most 10000 dates, such as \"2026-12-25\", and ranges, such as "                \
    "[\"2026-03-01 22:00\", \"2026-03-02 06:00\"]"
#define LAST_YEAR 9999
#define LARGEST_OFFSET (16 * USECS_PER_HOUR)

typedef struct Reader {
    const char *at;
    bool has_failed;
} Reader;

/* A date stands for its whole day, and a time for one microsecond. */
typedef struct Moment {
    Skip span;
    bool is_date;
} Moment;

static bool accept_any(Reader *reader, const char *characters)
{
    if (!*reader->at || !strchr(characters, *reader->at))
        return false;
    reader->at++;
    return true;
}

static void expect_any(Reader *reader, const char *characters)
{
    reader->has_failed |= !accept_any(reader, characters);
}

static bool is_at_digit(const Reader *reader)
{
    return *reader->at >= '0' && *reader->at <= '9';
}

static int read_digits(Reader *reader, int count, int most)
{
    int number = 0;

    for (; count > 0 && is_at_digit(reader); count--)
        number = 10 * number + *reader->at++ - '0';
    reader->has_failed |= count > 0 || number > most;
    return number;
}

static int64 read_date(Reader *reader)
{
    int year = read_digits(reader, 4, LAST_YEAR);

    expect_any(reader, "-");

    int month = read_digits(reader, 2, MONTHS_PER_YEAR);

    expect_any(reader, "-");

    int day = read_digits(reader, 2, 31);

    reader->has_failed = reader->has_failed || year == 0 || month == 0 || day == 0 ||
                         day > day_tab[isleap(year)][month - 1];
    return reader->has_failed ? 0
                              : (date2j(year, month, day) - POSTGRES_EPOCH_JDATE) * USECS_PER_DAY;
}

/* HH, HH:MM, HH:MM:SS or HH:MM:SS.FFFFFF. */
static int64 read_clock(Reader *reader, int64 most)
{
    int64 time = read_digits(reader, 2, HOURS_PER_DAY) * USECS_PER_HOUR;
    int64 unit = USECS_PER_HOUR;

    while (unit > USECS_PER_SEC && accept_any(reader, ":"))
        time += read_digits(reader, 2, 59) * (unit /= 60);
    if (unit == USECS_PER_SEC && accept_any(reader, "."))
        while (is_at_digit(reader))
            time += read_digits(reader, 1, 9) * (unit /= 10);
    reader->has_failed |= time > most;
    return time;
}

static Moment read_moment(Reader *reader, const Zone *zone)
{
    int64 time = read_date(reader);

    if (!accept_any(reader, " T"))
        return (Moment){{zone_instant(zone, time), zone_instant(zone, time + USECS_PER_DAY)}, true};
    time += read_clock(reader, USECS_PER_DAY);
    if (accept_any(reader, "+"))
        time -= read_clock(reader, LARGEST_OFFSET);
    else if (accept_any(reader, "-"))
        time += read_clock(reader, LARGEST_OFFSET);
    else if (!accept_any(reader, "Z"))
        time = zone_instant(zone, time);
    return (Moment){{time, time + 1}, false};
}

static Moment read_quoted(Reader *reader, const Zone *zone)
{
    while (accept_any(reader, " \""))
        ;

    Moment moment = read_moment(reader, zone);

    accept_any(reader, "\"");
    return moment;
}

/* As PostgreSQL prints a range of dates or times, so that jsonb_agg() can make the option. */
static Skip read_range(Reader *reader, const Zone *zone)
{
    bool has_first = *reader->at++ == '[';
    Skip from = read_quoted(reader, zone).span;

    expect_any(reader, ",");

    Skip to = read_quoted(reader, zone).span;
    bool has_last = *reader->at == ']';

    expect_any(reader, "])");
    return (Skip){has_first ? from.first : from.end, has_last ? to.end : to.first};
}

static Reader reader_of(const JsonbValue *value)
{
    return (Reader){.at = value->type == jbvString
                              ? pnstrdup(value->val.string.val, value->val.string.len)
                              : ""};
}

static bool has_ended(const Reader *reader)
{
    return !reader->has_failed && !*reader->at;
}

/* "From the 24th to the 26th" has the 26th in it, but "from 2:00 to 4:00" ends at 4:00. */
static bool read_pair(const JsonbValue *pair, const Zone *zone, Skip *skip)
{
    JsonbValue element;
    JsonbIterator *elements = json_iterate(pair);

    for (int k = 0; json_next(&elements, &element); k++) {
        Reader reader = reader_of(&element);
        Moment moment = read_moment(&reader, zone);

        if (!has_ended(&reader))
            return false;
        if (k == 0)
            skip->first = moment.span.first;
        skip->end = moment.is_date ? moment.span.end : moment.span.first;
    }
    return true;
}

static Skip skip_of(const OptionSpec *spec, const JsonbValue *value, const Zone *zone)
{
    Reader reader = reader_of(value);
    Skip skip = {0};

    if (json_is_array(value)) {
        reader.has_failed = json_length(value) != 2 || !read_pair(value, zone, &skip);
    } else if (*reader.at == '[' || *reader.at == '(') {
        skip = read_range(&reader, zone);
    } else {
        Moment day = read_moment(&reader, zone);

        reader.has_failed |= !day.is_date;
        skip = day.span;
    }
    if (!has_ended(&reader))
        option_reject(spec, value, SKIP_FORMS);
    if (skip.end <= skip.first)
        option_reject(spec, value, "made of ranges that end after they begin");
    return skip;
}

Skips option_read_skips(const OptionSpec *spec, const JsonbValue *value, const Zone *zone)
{
    int length = json_is_array(value) ? json_length(value) : 1;
    JsonbValue element;
    int count = 0;

    if (length > MOST_SKIPS)
        option_reject(spec, value, SKIP_FORMS);

    Skip *list = palloc(length * sizeof(Skip));

    if (json_is_array(value))
        for (JsonbIterator *elements = json_iterate(value); json_next(&elements, &element);)
            list[count++] = skip_of(spec, &element, zone);
    else
        list[count++] = skip_of(spec, value, zone);
    return skips_from(list, count);
}

/* A zone can carry a time just past the years that are read. */
static const char *describe_instant(int64 time)
{
    int64 earliest = (date2j(1, 1, 1) - POSTGRES_EPOCH_JDATE) * USECS_PER_DAY;
    int64 latest = (date2j(LAST_YEAR + 1, 1, 1) - POSTGRES_EPOCH_JDATE) * USECS_PER_DAY - 1;
    struct pg_tm parts;
    fsec_t fraction;

    timestamp2tm(Min(Max(time, earliest), latest), NULL, &parts, &fraction, NULL, NULL);
    return psprintf("%04d-%02d-%02d %02d:%02d:%02d%s+00", parts.tm_year, parts.tm_mon,
                    parts.tm_mday, parts.tm_hour, parts.tm_min, parts.tm_sec,
                    fraction ? psprintf(".%06d", (int)fraction) : "");
}

void option_put_skips(JsonbParseState **state, const char *key, const Skips *skips)
{
    if (skips->count == 0)
        return;
    json_put_key(state, key);
    pushJsonbValue(state, WJB_BEGIN_ARRAY, NULL);
    for (const Skip *skip = skips->list; skip < skips->list + skips->count; skip++) {
        pushJsonbValue(state, WJB_BEGIN_ARRAY, NULL);
        json_put_string(state, NULL, describe_instant(skip->first));
        json_put_string(state, NULL, describe_instant(skip->end));
        pushJsonbValue(state, WJB_END_ARRAY, NULL);
    }
    pushJsonbValue(state, WJB_END_ARRAY, NULL);
}
