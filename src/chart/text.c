#include "chart/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* A little under the longest value that PostgreSQL holds. */
#define MAX_MEGABYTES 1000
#define FIRST_CAPACITY 1024
/* Formatting a number takes about as long as this many units of the host's work. */
#define WORK_PER_FORMAT 64

Text text_create(Host *host)
{
    return (Text){host, HOST_NEW_ZEROED(host, char, FIRST_CAPACITY), 0, FIRST_CAPACITY};
}

static void make_room(Text *text, size_t more)
{
    if (text->length + more > (size_t)MAX_MEGABYTES << 20)
        host_fail(text->host, STATUS_LIMIT_EXCEEDED, "chart is too large",
                  "Draw a part of the series.", "It takes more than %d MB.", MAX_MEGABYTES);
    HOST_RESERVE(text->host, text->data, text->capacity, text->length + more + 1);
}

void text_add(Text *text, const char *format, ...)
{
    host_work(text->host, WORK_PER_FORMAT);
    for (;;) {
        size_t room = text->capacity - text->length;
        va_list arguments;

        va_start(arguments, format);
        size_t needed = (size_t)vsnprintf(text->data + text->length, room, format, arguments);
        va_end(arguments);

        make_room(text, needed);
        if (needed < room) {
            text->length += needed;
            return;
        }
    }
}

static const char *entity_of(char character)
{
    switch (character) {
    case '&':
        return "&amp;";
    case '<':
        return "&lt;";
    case '>':
        return "&gt;";
    case '"':
        return "&quot;";
    case '\'':
        return "&apos;";
    default:
        return NULL;
    }
}

/* U+FFFE and U+FFFF. */
static bool is_noncharacter(const char *utf8)
{
    return strncmp(utf8, "\xEF\xBF\xBE", 3) == 0 || strncmp(utf8, "\xEF\xBF\xBF", 3) == 0;
}

void text_add_escaped(Text *text, const char *words, bool is_utf8)
{
    for (; *words; words++) {
        const char *entity = entity_of(*words);

        host_work(text->host, 1);
        if (entity)
            text_add(text, "%s", entity);
        else if (is_utf8 && is_noncharacter(words))
            words += 2;
        else
            text_add(text, "%c", (unsigned char)*words < ' ' ? ' ' : *words);
    }
}
