/* Text that grows in the host's memory. */
#ifndef MIQPTW_CHART_TEXT_H
#define MIQPTW_CHART_TEXT_H

#include <stdbool.h>

#include "core/host.h"

typedef struct Text {
    Host *host;
    char *data; /* always terminated */
    size_t length;
    size_t capacity;
} Text;

Text text_create(Host *host);

void text_add(Text *text, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Adds a user's words so that XML reads them as text, and leaves out what XML forbids. */
void text_add_escaped(Text *text, const char *words, bool is_utf8);

#endif
