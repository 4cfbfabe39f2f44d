#include "mesh/geo_scan.h"

#include "base/limits.h"

#include <ctype.h>
#include <string.h>

enum { DEEPEST_INCLUDE = 8, MOST_INCLUDES = 200 };

/* A word, a string with its quotes, or one other character. Its length is 0 at the end. */
typedef struct {
    const char *text;
    size_t length;
} token;

static bool is_letter(char c) {
    return isalnum((unsigned char)c) || c == '_';
}

static token first_token(const char *at) {
    for (;;) {
        at += strspn(at, " \t\r\n\f");
        if (at[0] != '/' || (at[1] != '/' && at[1] != '*'))
            break;
        const char *end = strstr(at + 2, at[1] == '/' ? "\n" : "*/");
        at = end ? end + (at[1] == '/' ? 1 : 2) : at + strlen(at);
    }
    size_t length = 0;
    while (is_letter(at[length]))
        length++;
    const char *quote = *at == '"' || *at == '\'' ? strchr(at + 1, *at) : NULL;
    return (token){at, quote ? (size_t)(quote + 1 - at) : length ? length : (size_t)(*at != '\0')};
}

static token after(token t) {
    return first_token(t.text + t.length);
}

static bool is(token t, const char *text) {
    return t.length == strlen(text) && memcmp(t.text, text, t.length) == 0;
}

typedef struct {
    const char *name;
    sl_parameter_use use;
    bool computed, meshes; /* it computes names or files; it makes a mesh */
    bool declaring, assigning;
    int conditions, includes;
} scan;

static void note_parameter(scan *s, token before, token t) {
    const token next = after(t);
    const bool target = is(next, "=") && next.text[1] != '=';
    if (s->use == SL_PARAMETER_READ || s->use == SL_PARAMETER_ASSIGNED || is(before, "."))
        return;
    if (s->declaring && (is(before, "[") || is(before, ",")) &&
        (target || is(next, ",") || is(next, "]")))
        s->use = SL_PARAMETER_UNREAD;
    else if (!target)
        s->use = SL_PARAMETER_READ;
    else
        s->assigning = s->conditions == 0;
}

static void scan_script(scan *s, const char *path, const char *script, int depth);

static void scan_included(scan *s, const char *path, token name, int depth) {
    sl_pool scratch = {0};
    sl_error ignored = {0};
    sl_bytes script;
    const bool literal = name.length >= 2 && strchr("\"'", *name.text) && is(after(name), ";");
    const char *included =
        literal ? sl_pool_format(&scratch, "%.*s%.*s",
                                 name.text[1] == '/' ? 0 : (int)(sl_path_name(path) - path), path,
                                 (int)name.length - 2, name.text + 1)
                : NULL;
    char first[SL_PEEK];
    if (included && depth < DEEPEST_INCLUDE && s->includes++ < MOST_INCLUDES &&
        sl_file_peek(included, first) &&
        sl_file_read(&scratch, included, SL_MAX_TABLE_BYTES, &script, &ignored))
        scan_script(s, included, script.data, depth + 1);
    else
        s->computed = true;
    sl_pool_destroy(&scratch);
}

static void scan_script(scan *s, const char *path, const char *script, int depth) {
    for (token before = {"", 0}, t = first_token(script); t.length; before = t, t = after(t)) {
        const token next = after(t);
        const bool merges_script =
            is(t, "Merge") &&
            (!strchr("\"'", *next.text) ||
             (next.length > 5 && memcmp(next.text + next.length - 5, ".geo", 4) == 0));
        if (is(t, "Include") || merges_script)
            scan_included(s, path, next, depth);
        if (s->name && is(t, s->name))
            note_parameter(s, before, t);
        s->computed |= is(t, "StringToName") || is(t, "S2N") ||
                       (s->name && is(next, "~") && strncmp(s->name, t.text, t.length) == 0);
        s->meshes |=
            (is(t, "Mesh") && (is_letter(*next.text) || is(next, "("))) || is(t, "RefineMesh");
        s->conditions += (is(t, "If") || is(t, "Macro") || is(t, "Function")) -
                         (is(t, "EndIf") || is(t, "Return"));
        s->declaring = is(t, "DefineConstant") || (s->declaring && !is(t, ";"));
        if (s->assigning && is(t, ";") && s->use != SL_PARAMETER_READ)
            s->use = SL_PARAMETER_ASSIGNED;
        s->assigning &= !is(t, ";");
    }
}

sl_parameter_use sl_geo_parameter_use(const char *path, const char *script, const char *name) {
    scan s = {.name = name};
    scan_script(&s, path, script, 0);
    return s.computed ? SL_PARAMETER_READ : s.use;
}

bool sl_geo_meshes_itself(const char *path, const char *script) {
    scan s = {0};
    scan_script(&s, path, script, 0);
    return s.meshes;
}

char *sl_geo_mended(sl_pool *pool, const char *script) {
    const char *rest = script, *last_line = strrchr(script, '\n');
    bool exits = false;
    int ends = 0;
    for (token t = first_token(script); t.length; t = after(t)) {
        exits |= is(t, "Exit");
        ends +=
            (!last_line || t.text > last_line) && (is(t, ";") || is(t, "EndIf") || is(t, "EndFor"));
    }
    char *copy = exits || ends > 1 ? sl_new(pool, char, 2 * strlen(script) + 2) : NULL, *end = copy;
    for (token t = first_token(script); copy && t.length; t = after(t)) {
        if (!is(t, "Exit") || t.text < rest)
            continue;
        end += sprintf(end, "%.*sAbort", (int)(t.text - rest), rest);
        rest = t.text + strcspn(t.text, ";");
    }
    if (copy)
        sprintf(end, "%s\n", rest);
    return copy;
}
