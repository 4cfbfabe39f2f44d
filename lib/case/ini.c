#include "case/ini.h"

#include "base/limits.h"
#include "base/text.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int sl_ini_find_section(const sl_ini *ini, const char *kind, const char *name) {
    for (int s = 0; s < ini->section_count; s++)
        if (sl_text_same(ini->sections[s].kind, kind) && strcmp(ini->sections[s].name, name) == 0)
            return s;
    return -1;
}

static sl_ini_entry *find(const sl_ini *ini, int section, const char *key, bool any_case) {
    for (int e = 0; e < ini->entry_count; e++) {
        sl_ini_entry *entry = &ini->entries[e];
        if (entry->section == section &&
            (any_case ? sl_text_same(entry->key, key) : strcmp(entry->key, key) == 0))
            return entry;
    }
    return NULL;
}

const sl_ini_entry *sl_ini_find(const sl_ini *ini, int section, const char *key) {
    const sl_ini_entry *exact = find(ini, section, key, false);
    return exact ? exact : find(ini, section, key, true);
}

/* Stored text must be quotable, so that it reads back the same. */
static bool check_quotes(const char *text, sl_error *error) {
    return !strchr(text, '"') || !strchr(text, '\'') ||
           sl_fail(error, "a name or value cannot hold both kinds of quotes; a boundary can be "
                          "given by its number");
}

/* From "boundary hot". A section that is named twice is one section. */
static bool open_section(sl_ini *ini, char *title, const char *origin, int *section,
                         sl_error *error) {
    char *kind = sl_text_trim(title), *name = kind + strcspn(kind, " \t.");
    if (*name)
        *name++ = '\0';
    name = sl_text_unquote(sl_text_trim(name));
    *section = sl_ini_find_section(ini, kind, name);
    if (*section >= 0)
        return true;
    if (!check_quotes(name, error))
        return false;
    if (ini->section_count == SL_MAX_CASE_ENTRIES)
        return sl_fail(error, "more than %d sections", SL_MAX_CASE_ENTRIES);
    ini->sections =
        sl_pool_grow(ini->pool, ini->sections, (size_t)ini->section_count, sizeof *ini->sections);
    if (!sl_pool_ok(ini->pool, error))
        return false;
    *section = ini->section_count++;
    ini->sections[*section] = (sl_ini_section){kind, name, origin};
    return true;
}

static bool add_entry(sl_ini *ini, sl_ini_entry entry, sl_error *error) {
    if (!check_quotes(entry.value, error))
        return false;
    if (ini->entry_count == SL_MAX_CASE_ENTRIES)
        return sl_fail(error, "more than %d keys", SL_MAX_CASE_ENTRIES);
    ini->entries = sl_pool_grow(ini->pool, ini->entries, (size_t)ini->entry_count, sizeof entry);
    if (!sl_pool_ok(ini->pool, error))
        return false;
    ini->entries[ini->entry_count++] = entry;
    return true;
}

static bool is_blank(const char *rest) {
    return strchr(";#", rest[strspn(rest, " \t")]) != NULL;
}

static bool parse_header(sl_ini *ini, char *line, const char *origin, int *section,
                         sl_error *error) {
    char *name = line + strcspn(line, " \t]");
    name += strspn(name, " \t");
    char *closing = *name == '"' || *name == '\'' ? strchr(name + 1, *name) : NULL;
    char *end = strchr(closing ? closing : line, ']');
    while (end && !is_blank(end + 1))
        end = strchr(end + 1, ']');
    if (!end)
        return sl_fail(error, "a section's header is [name], alone on its line");
    *end = '\0';
    return open_section(ini, line + 1, origin, section, error);
}

static char *clean_value(char *value) {
    value = sl_text_trim(value);
    char *closing = *value == '"' || *value == '\'' ? strchr(value + 1, *value) : NULL,
         *rest = closing ? closing : value;
    rest[strcspn(rest, ";#")] = '\0';
    return sl_text_unquote(sl_text_trim(value));
}

static bool parse_entry(sl_ini *ini, char *line, const char *origin, int section, sl_error *error) {
    char *sign = line + strcspn(line, "=:;#");
    if (sign == line || (*sign != '=' && *sign != ':'))
        return sl_fail(error, "expected 'key = value' or a [section], and found '%.60s'", line);
    *sign = '\0';
    const char *key = sl_text_trim(line), *value = clean_value(sign + 1);
    if (section < 0)
        return sl_fail(error, "the key '%.60s' comes before any [section]", key);
    /* Constants such as R and r may differ by their case alone. */
    const sl_ini_entry *first =
        find(ini, section, key, !sl_text_same(ini->sections[section].kind, "constants"));
    if (first)
        return sl_fail(error, "the key '%.60s' is repeated; it was first given at %s", key,
                       first->origin);
    if (!*value)
        return sl_fail(error, "the key '%.60s' has no value", key);
    return add_entry(ini, (sl_ini_entry){section, key, value, origin, false}, error);
}

/* A backslash at the end of a line without a comment continues it. */
static char *next_line(char **rest, int *number) {
    char *line = sl_text_line(rest), *part = line;
    ++*number;
    while (part && **rest && !strpbrk(part, ";#")) {
        char *end = part + strlen(part);
        while (end > part && strchr(" \t", end[-1]))
            end--;
        if (end == part || end[-1] != '\\')
            break;
        memset(end - 1, ' ', (size_t)(*rest - end) + 1);
        part = sl_text_line(rest);
        ++*number;
    }
    return line ? sl_text_trim(line) : NULL;
}

bool sl_ini_parse(sl_pool *pool, char *text, const char *label, sl_ini *ini, sl_error *error) {
    *ini = (sl_ini){.pool = pool, .label = label};
    int section = -1, number = 0, first = 1;
    for (char *line; (line = next_line(&text, &number)); first = number + 1) {
        if (is_blank(line))
            continue;
        const char *origin = sl_pool_format(pool, "%s:%d", label, first);
        if (!sl_pool_ok(pool, error))
            return false;
        if (!(*line == '[' ? parse_header(ini, line, origin, &section, error)
                           : parse_entry(ini, line, origin, section, error)))
            return sl_fail_at(error, "%s", origin);
    }
    return true;
}

void sl_ini_remove(sl_ini *ini, const sl_ini_entry *entry) {
    if (!entry)
        return;
    ptrdiff_t index = entry - ini->entries;
    memmove(ini->entries + index, entry + 1, (size_t)(--ini->entry_count - index) * sizeof *entry);
}

bool sl_ini_set(sl_ini *ini, const char *setting, sl_error *error) {
    char *path = sl_text_decode(ini->pool, setting, strlen(setting), error);
    const char *origin = sl_pool_format(ini->pool, "--set %.100s", setting);
    if (!path || !sl_pool_ok(ini->pool, error))
        return false;
    char *sign = strchr(path, '='), *dot = sign ? memrchr(path, '.', (size_t)(sign - path)) : NULL;
    if (!dot || dot == path || dot + 1 == sign || strchr(path, '\n'))
        return sl_fail_usage(error, "--set takes SECTION.KEY=VALUE, as in time.dt=0.1, not '%.80s'",
                             setting);
    *dot = *sign = '\0';
    sl_ini_entry entry = {
        .key = sl_text_trim(dot + 1), .value = clean_value(sign + 1), .origin = origin};
    if (!open_section(ini, path, origin, &entry.section, error))
        return false;
    const sl_ini_entry *old = sl_ini_find(ini, entry.section, entry.key);
    if (!old && !*entry.value)
        return sl_fail(error, "%s: there is no such key to remove", origin);
    entry.added = !old || old->added;
    if (old)
        entry.key = old->key;
    sl_ini_remove(ini, old);
    return !*entry.value || add_entry(ini, entry, error);
}

bool sl_ini_put(sl_ini *ini, sl_ini_entry entry, sl_error *error) {
    sl_ini_remove(ini, sl_ini_find(ini, entry.section, entry.key));
    return add_entry(ini, entry, error);
}

static void put_quoted(FILE *stream, const char *before, const char *text, const char *after) {
    const bool padded =
        *text && (isspace((unsigned char)*text) || isspace((unsigned char)text[strlen(text) - 1]));
    const char *quote = !padded && !strpbrk(text, ";#]\\\"'") ? "" : strchr(text, '"') ? "'" : "\"";
    fprintf(stream, "%s%s%s%s%s", before, quote, text, quote, after);
}

size_t sl_ini_size(const sl_ini *ini) {
    const size_t marks = 8; /* brackets, quotes, signs and ends of lines */
    size_t size = 0;
    for (int s = 0; s < ini->section_count; s++)
        size += strlen(ini->sections[s].kind) + strlen(ini->sections[s].name) + marks;
    for (int e = 0; e < ini->entry_count; e++)
        size += strlen(ini->entries[e].key) + strlen(ini->entries[e].value) + marks;
    return size;
}

char *sl_ini_text(const sl_ini *ini, sl_error *error) {
    char *text = NULL;
    size_t size;
    FILE *stream = open_memstream(&text, &size);
    for (int s = 0; stream && s < ini->section_count; s++) {
        fprintf(stream, "%s[%s", s ? "\n" : "", ini->sections[s].kind);
        put_quoted(stream, *ini->sections[s].name ? " " : "", ini->sections[s].name, "]\n");
        for (int e = 0; e < ini->entry_count; e++) {
            if (ini->entries[e].section != s)
                continue;
            fputs(ini->entries[e].key, stream);
            put_quoted(stream, " = ", ini->entries[e].value, "\n");
        }
    }
    if (stream)
        fclose(stream);
    return (text && sl_pool_defer(ini->pool, free, text)) || sl_out_of_memory(error) ? text : NULL;
}
