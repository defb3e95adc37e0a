#include "alerts/message.h"

#include <stdarg.h>
#include <stdio.h>

#include "estimate/time/timeline.h"

#define FEWEST_DIGITS 3

static Sentence __attribute__((format(printf, 1, 2))) say(const char *format, ...)
{
    Sentence sentence;
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(sentence.text, sizeof(sentence.text), format, arguments);
    va_end(arguments);
    return sentence;
}

/* With enough digits to show the change, and all of those before the point. */
static Sentence say_number(double number, double change)
{
    if (isinf(number))
        return say(number > 0 ? "infinite" : "minus infinite");
    if (number == 0 || (fabs(number) < 1e-6 * fabs(change) && isfinite(change)))
        return say("0");

    double n_whole = floor(log10(fabs(number))) + 1;
    double to_show_change = change != 0 ? n_whole - floor(log10(fabs(change))) + 1 : 0;
    double digits = fmax(fmax(FEWEST_DIGITS, to_show_change), n_whole <= DBL_DIG ? n_whole : 0);

    return say("%.*g", (int)fmin(digits, DBL_DIG), number);
}

static Sentence say_length(double length)
{
    static const struct {
        double length;
        const char *name;
    } units[] = {{YEAR_MICROSECONDS, "year"},
                 {DAY_MICROSECONDS, "day"},
                 {HOUR_MICROSECONDS, "hour"},
                 {MINUTE_MICROSECONDS, "minute"},
                 {1e6, "second"}};
    int k = 0;

    while (k + 1 < LENGTH_OF(units) && length < 2 * units[k].length && length != units[k].length)
        k++;

    double count = fmax(round(length / units[k].length), 1);

    return say("%.0f %s%s", count, units[k].name, count == 1 ? "" : "s");
}

static Sentence say_rank(const Alert *alert, double history)
{
    static const char *const ordinals[MOST_PEAKS] = {"",       "second ", "third ",    "fourth ",
                                                     "fifth ", "sixth ",  "seventh ",  "eighth ",
                                                     "ninth ", "tenth ",  "eleventh ", "twelfth "};

    if (alert->rank < 1 || alert->rank > MOST_PEAKS)
        return say("%s", "");
    return say(": its %slargest %s in %s", ordinals[alert->rank - 1],
               incident_direction(&alert->event) == RISE ? "rise" : "fall",
               say_length(history).text);
}

static Sentence say_trouble(const Alert *alert, double history)
{
    const Incident *event = &alert->event;
    double change = incident_change(event);
    Sentence value = say_number(event->value, change);
    Sentence expected = say_number(event->expected, change);
    Sentence length = say_length(time_between(event->first.time, event->last.time));

    if (event->kind == EVENT_SILENCE)
        return say("%shad no readings for %s", event->lasts ? "has " : "", length.text);
    if (event->kind == EVENT_FLAT)
        return say("%s stuck at %s for %s", event->lasts ? "has been" : "was", value.text,
                   length.text);
    if (event->kind == EVENT_SCATTER)
        return say("has grown unsteady: it varies by %s, where %s is usual", value.text,
                   expected.text);

    const char *verb = event->kind == EVENT_OUTLIER ? (event->lasts ? "is" : "was")
                       : event->kind == EVENT_SHIFT ? "has stepped to"
                       : change < 0                 ? "has sunk to"
                                                    : "has climbed to";

    return say("%s %s, where %s was expected%s", verb, value.text, expected.text,
               say_rank(alert, history).text);
}

static Sentence say_ending(const Alert *alert)
{
    if (alert->ending == ENDING_WITHDRAWN)
        return say("was in no trouble after all, as later rows show");
    if (alert->ending == ENDING_FORGOTTEN)
        return say("has ended, and is no longer watched");
    if (alert->ending == ENDING_STAYED)
        return say("has not come back in %s, and its new %s now counts as usual",
                   say_length(alert->lasted).text,
                   alert->event.kind == EVENT_SCATTER ? "noise" : "level");
    return alert->lasted > 0 ? say("is back to normal after %s", say_length(alert->lasted).text)
                             : say("is back to normal after one reading");
}

Sentence alert_predicate(const Alert *alert, double history)
{
    if (alert->status == ALERT_RESOLVED)
        return say_ending(alert);
    return say("%s%s", alert->status == ALERT_WORSE ? "got worse and " : "",
               say_trouble(alert, history).text);
}
