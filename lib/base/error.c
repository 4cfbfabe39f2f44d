#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* A message stays on one line, whatever text of the user's it quotes. */
static void format_line(char *line, size_t size, const char *format, va_list arguments) {
    vsnprintf(line, size, format, arguments);
    for (char *c = line; *c; c++)
        if ((unsigned char)*c < ' ' || *c == 127)
            *c = ' ';
}

void sl_error_set(sl_error *error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    format_line(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
}

void sl_error_prefix(sl_error *error, const char *format, ...) {
    sl_error cause = *error;
    va_list arguments;
    va_start(arguments, format);
    format_line(error->message, sizeof error->message / 2, format, arguments);
    va_end(arguments);
    sl_error_append(error, ": %s", cause.message);
}

void sl_error_append(sl_error *error, const char *format, ...) {
    size_t used = strlen(error->message);
    va_list arguments;
    va_start(arguments, format);
    format_line(error->message + used, sizeof error->message - used, format, arguments);
    va_end(arguments);
}

void sl_notice(const sl_error *error, const char *format, ...) {
    char line[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    format_line(line, sizeof line, format, arguments);
    va_end(arguments);
    if (error->notify)
        error->notify(line);
}
