#include "base/text.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

char *sl_text_line(char **rest) {
    char *line = *rest;
    if (!*line)
        return NULL;
    char *end = line + strcspn(line, "\n");
    *rest = *end ? end + 1 : end;
    *end = '\0';
    return line;
}

char *sl_text_trim(char *text) {
    while (isspace((unsigned char)*text))
        text++;
    size_t length = strlen(text);
    while (length && isspace((unsigned char)text[length - 1]))
        length--;
    text[length] = '\0';
    return text;
}

char *sl_text_unquote(char *text) {
    size_t length = strlen(text);
    if (length < 2 || (*text != '"' && *text != '\'') ||
        strchr(text + 1, *text) != text + length - 1)
        return text;
    text[length - 1] = '\0';
    return text + 1;
}

bool sl_text_same(const char *a, const char *b) {
    return strcasecmp(a, b) == 0;
}

bool sl_text_ends(const char *text, const char *suffix) {
    return strlen(text) >= strlen(suffix) &&
           sl_text_same(text + strlen(text) - strlen(suffix), suffix);
}

static size_t digits(const char *text) {
    return strspn(text, "0123456789");
}

size_t sl_text_scan_number(const char *text, double *value) {
    size_t length = digits(text), figures = length;
    if (text[length] == '.') {
        figures += digits(text + length + 1);
        length = figures + 1;
    }
    size_t mantissa = length;
    if (figures && text[length] && strchr("eEdD", text[length])) {
        size_t start = length + 1 + (text[length + 1] == '+' || text[length + 1] == '-');
        if (digits(text + start))
            length = start + digits(text + start);
    }
    char copy[400];
    if (!figures || length >= sizeof copy)
        return 0;
    memcpy(copy, text, length);
    copy[mantissa] = 'e';
    copy[length] = '\0';
    *value = strtod(copy, NULL);
    return length;
}

bool sl_text_numbers(const char *text, int count, double *values) {
    for (int i = 0; i < count; i++) {
        text += strspn(text, " \t");
        double sign = *text == '-' ? -1 : 1;
        text += *text == '-' || *text == '+';
        size_t length = sl_text_scan_number(text, &values[i]);
        if (!length || !isfinite(values[i]))
            return false;
        values[i] *= sign;
        text += length + strspn(text + length, " \t");
        if (*text++ != (i + 1 < count ? ',' : '\0'))
            return false;
    }
    return true;
}

bool sl_text_number(const char *text, double *value) {
    return sl_text_numbers(text, 1, value);
}

int sl_names_find(const char *const *names, const char *name) {
    for (int i = 0; names[i]; i++)
        if (strcmp(names[i], name) == 0)
            return i;
    for (int i = 0; names[i]; i++)
        if (sl_text_same(names[i], name))
            return i;
    return -1;
}

/* Levenshtein's distance between the first characters of two names. */
static size_t distance(const char *a, const char *b) {
    enum { MOST = 64 };
    size_t row[MOST + 1], columns = strnlen(b, MOST);
    for (size_t j = 0; j <= columns; j++)
        row[j] = j;
    for (size_t i = 0; i < MOST && a[i]; i++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= columns; j++) {
            size_t replace =
                diagonal + (tolower((unsigned char)a[i]) != tolower((unsigned char)b[j - 1]));
            size_t insert = 1 + (row[j] < row[j - 1] ? row[j] : row[j - 1]);
            diagonal = row[j];
            row[j] = replace < insert ? replace : insert;
        }
    }
    return row[columns];
}

void sl_names_suggest(const char *const *names, const char *name, sl_error *error) {
    const int few = 12;
    int count = 0, nearest = 0;
    for (; names[count]; count++)
        if (distance(name, names[count]) < distance(name, names[nearest]))
            nearest = count;
    if (count == 0)
        return;
    /* A far name is no help, and can mislead: "inflow" is not "outflow". */
    const size_t edits = distance(name, names[nearest]), length = strlen(name);
    const bool close =
        3 * edits <= length + 1 || (edits == 2 && length > 2 && length == strlen(names[nearest]));
    if (close || count == 1 || count > few)
        sl_error_append(error, close ? "; did you mean '%s'?" : "; the nearest is '%s'",
                        names[nearest]);
    for (int i = 0; count > 1 && count <= few && i < count; i++)
        sl_error_append(error, "%s%s%s", i ? ", " : " (valid: ", names[i],
                        i + 1 == count ? ")" : "");
}

bool sl_names_choose(const char *const *names, const char *name, const char *kind, int *index,
                     sl_error *error) {
    *index = sl_names_find(names, name);
    if (*index >= 0)
        return true;
    sl_error_set(error, "unknown %s '%.80s'", kind, name);
    sl_names_suggest(names, name, error);
    return false;
}
