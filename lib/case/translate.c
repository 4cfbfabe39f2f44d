#include "case/translate.h"

#include "base/limits.h"
#include "base/text.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST_NAME = 100 };

static const char *const functions[] = {
    "sin",   "cos",   "tan", "asin", "acos", "atan", "atan2", "sinh", "cosh", "tanh", "asinh",
    "acosh", "atanh", "exp", "log",  "ln",   "log2", "log10", "sqrt", "abs",  "sign", "rint",
    "floor", "ceil",  "min", "max",  "pow",  "mod",  "erf",   "erfc", NULL};

/* The length of the name at the start of the text. It may hold letters of any alphabet. */
static size_t scan_name(const char *text, char name[LONGEST_NAME]) {
    size_t length = 0;
    while (isalpha((unsigned char)text[length]) || text[length] == '_' ||
           (length && isdigit((unsigned char)text[length])) || (unsigned char)text[length] >= 0x80)
        length++;
    snprintf(name, LONGEST_NAME, "%.*s", (int)length, text);
    return length;
}

static int find_variable(const sl_scope *scope, const char *name) {
    int v = sl_names_find(scope->variables, name);
    return v >= 0 && strcmp(scope->variables[v], name) == 0 ? v : -1;
}

/* Another letter case will do where it leaves no doubt. Not so for variables: T is not t. */
static sl_definition *find_definition(const sl_scope *scope, const char *name) {
    sl_definition *alike = NULL;
    int count = 0;
    for (int d = 0; d < scope->definition_count; d++) {
        if (strcmp(scope->definitions[d].name, name) == 0)
            return &scope->definitions[d];
        if (sl_text_same(scope->definitions[d].name, name)) {
            alike = &scope->definitions[d];
            count++;
        }
    }
    return count == 1 && find_variable(scope, name) < 0 && strcmp(name, "pi") != 0 ? alike : NULL;
}

static bool opens_call(const char *rest) {
    return rest[strspn(rest, " \t")] == '(';
}

sl_definition *sl_next_definition(const sl_scope *scope, const char **text) {
    while (**text) {
        char name[LONGEST_NAME];
        double value;
        size_t length = scan_name(*text, name), number = sl_text_scan_number(*text, &value);
        *text += length ? length : number ? number : 1;
        sl_definition *definition =
            length && !opens_call(*text) ? find_definition(scope, name) : NULL;
        if (definition)
            return definition;
    }
    return NULL;
}

bool sl_check_definition_name(const sl_scope *scope, const char *name, sl_error *error) {
    char scanned[LONGEST_NAME];
    scan_name(name, scanned);
    if (strcmp(scanned, name) != 0)
        return sl_fail(error, "'%.60s' cannot name a constant; use up to %d letters, digits and _",
                       name, LONGEST_NAME - 1);
    return (find_variable(scope, name) < 0 && strcmp(name, "pi") != 0) ||
           sl_fail(error, "the name '%s' is built in; choose another", name);
}

static bool emit(sl_translation *out, const char *text, size_t length, sl_error *error) {
    if (out->length + length > SL_LONGEST_TRANSLATION)
        return sl_fail(
            error,
            "with its named parts written out, the formula is past the limit of %d characters",
            SL_LONGEST_TRANSLATION);
    memcpy(out->text + out->length, text, length);
    out->length += length;
    out->text[out->length] = '\0';
    return true;
}

static bool emit_numbered(sl_translation *out, char letter, int number, sl_error *error) {
    char name[16];
    return emit(out, name, (size_t)snprintf(name, sizeof name, "%c%d", letter, number), error);
}

static bool emit_variable(sl_translation *out, int variable, sl_error *error) {
    int slot = 0;
    while (slot < out->variable_count && out->variables[slot] != variable)
        slot++;
    if (slot == SL_MOST_VARIABLES)
        return sl_fail(error, "a formula may use at most %d variables", SL_MOST_VARIABLES);
    out->variables[slot] = variable;
    out->variable_count += slot == out->variable_count;
    return emit_numbered(out, 'v', slot, error);
}

static bool refuse_name(const sl_scope *scope, const char *name, sl_error *error) {
    const char *names[2 * SL_MAX_CONSTANTS + 2] = {"pi"};
    int count = 1;
    if (sl_names_find(functions, name) >= 0)
        return sl_fail(error, "the function '%s' needs its argument in parentheses", name);
    for (int v = 0; v < SL_MAX_CONSTANTS && scope->variables[v]; v++)
        names[count++] = scope->variables[v];
    for (int d = 0; d < scope->definition_count; d++)
        names[count++] = scope->definitions[d].name;
    sl_error_set(error, "unknown name '%s' in the formula", name);
    sl_names_suggest(names, name, error);
    return false;
}

static bool translate(const sl_scope *scope, const char *text, int depth, sl_translation *out,
                      sl_error *error);

static bool emit_name(const sl_scope *scope, const char *name, bool call, int depth,
                      sl_translation *out, sl_error *error) {
    const sl_definition *definition = find_definition(scope, name);
    int index = find_variable(scope, name);
    double value;
    if (call && sl_names_find(functions, name) < 0 && (definition || index >= 0))
        return sl_fail(error, "'%s' is no function; is a * missing?", name);
    if (call)
        return sl_names_choose(functions, name, "function", &index, error) &&
               emit(out, functions[index], strlen(functions[index]), error);
    if (index >= 0)
        return emit_variable(out, index, error);
    if (!definition)
        return sl_text_same(name, "pi") ? emit(out, "pi", 2, error)
                                        : refuse_name(scope, name, error);
    if (sl_formula_constant(definition->formula, &value))
        return emit_numbered(out, 'k', (int)(definition - scope->definitions), error);
    return emit(out, "(", 1, error) && translate(scope, definition->text, depth + 1, out, error) &&
           emit(out, ")", 1, error);
}

static bool emit_number(const char *text, size_t length, double value, sl_translation *out,
                        sl_error *error) {
    if (!isfinite(value))
        return sl_fail(error, "the number '%.*s' is too large", (int)length, text);
    if (!emit(out, text, length, error))
        return false;
    char *exponent = strpbrk(out->text + out->length - length, "dD");
    if (exponent)
        *exponent = 'e';
    return true;
}

typedef struct {
    int depth, least_depth;
    bool in_call[SL_MAX_FORMULA_NESTING + 2];
    bool after_operand, after_function;
} syntax;

static bool emit_symbol(const char **text, syntax *s, sl_translation *out, sl_error *error) {
    static const char *const pairs[] = {"**", "<=", ">=", "==", "!=", "&&", "||", NULL};
    const char c = **text, pair[] = {c, (*text)[1], '\0'};
    const int found = sl_names_find(pairs, pair);
    *text += found >= 0 ? 2 : 1;
    if (found >= 0)
        return found ? emit(out, pair, 2, error) : emit(out, "^", 1, error);
    if (c == '=')
        return sl_fail(
            error,
            "'=' inside a formula; write '==' to compare, and name a part under [constants]");
    if (c == ',' && !s->in_call[s->depth])
        return sl_fail(error, "a comma in the formula; write a decimal point, as in 0.01");
    if (c == ')' && s->depth-- == s->least_depth)
        return sl_fail(error, "a ')' in the formula has no '('");
    if (c == '(')
        s->in_call[++s->depth] = s->after_function;
    return strchr("+-*/^(),<>?:", c) ? emit(out, &c, 1, error)
                                     : sl_fail(error, "unexpected '%c' in the formula", c);
}

static bool translate(const sl_scope *scope, const char *text, int depth, sl_translation *out,
                      sl_error *error) {
    syntax s = {.depth = depth, .least_depth = depth};
    for (text += strspn(text, " \t"); *text; text += strspn(text, " \t")) {
        char name[LONGEST_NAME];
        double value = 0;
        const char first = *text;
        const size_t word = scan_name(text, name), number = sl_text_scan_number(text, &value);
        const bool call = word && opens_call(text + word);
        if (s.depth > SL_MAX_FORMULA_NESTING)
            return sl_fail(error, "the formula is nested deeper than the limit of %d",
                           SL_MAX_FORMULA_NESTING);
        if (s.after_operand && (word || number || first == '('))
            return sl_fail(error, "an operator is missing before '%.20s' in the formula", text);
        if (!(word     ? emit_name(scope, name, call, s.depth, out, error)
              : number ? emit_number(text, number, value, out, error)
                       : emit_symbol(&text, &s, out, error)))
            return false;
        text += word + number;
        s.after_function = call;
        s.after_operand = (word && !call) || number || first == ')';
    }
    if (s.depth != depth)
        return sl_fail(error, "a '(' in the formula is not closed");
    return s.after_operand || sl_fail(error, "the formula ends too early");
}

bool sl_translate(const sl_scope *scope, const char *text, sl_translation *translation,
                  sl_error *error) {
    translation->length = 0;
    translation->variable_count = 0;
    if (strlen(text) > SL_MAX_FORMULA_LENGTH)
        return sl_fail(error, "the formula is longer than the limit of %d characters",
                       SL_MAX_FORMULA_LENGTH);
    return translate(scope, text, 0, translation, error);
}
