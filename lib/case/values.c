#include "case/values.h"

#include "base/limits.h"
#include "base/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void sl_values_fail(sl_values *in, const sl_ini_entry *entry, const char *format, ...) {
    if (in->failed)
        return;
    char cause[sizeof in->error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    sl_error_set(in->error, "%s: %s",
                 entry              ? entry->origin
                 : in->section >= 0 ? in->ini->sections[in->section].origin
                                    : in->ini->label,
                 cause);
    in->failed = true;
}

const sl_ini_entry *sl_values_entry(const sl_values *in, const char *key) {
    return in->failed ? NULL : sl_ini_find(in->ini, in->section, key);
}

static const sl_formula *compile(sl_values *in, const sl_ini_entry *entry, const char *text) {
    const sl_formula *formula =
        in->failed ? NULL : sl_formula_compile(in->scope, text, entry->origin, in->error);
    in->failed = !formula;
    return formula;
}

const sl_ini_entry *sl_values_law(sl_values *in, const char *key, const sl_formula **formula) {
    const sl_ini_entry *entry = sl_values_entry(in, key);
    if (entry)
        *formula = compile(in, entry, entry->value);
    return in->failed ? NULL : entry;
}

const sl_ini_entry *sl_values_formula(sl_values *in, const char *key, const sl_formula **formula) {
    const sl_ini_entry *entry = sl_values_law(in, key, formula);
    if (entry && sl_formula_uses_fields(*formula))
        sl_values_fail(in, entry,
                       "this formula uses a field, and only sources and wall fluxes may");
    return in->failed ? NULL : entry;
}

static double evaluate(sl_values *in, const sl_ini_entry *entry, const char *text) {
    double value;
    if (!sl_formula_constant(compile(in, entry, text), &value))
        sl_values_fail(in, entry,
                       "'%s' must be a constant, and cannot depend on x, y or t, or on a field",
                       entry->key);
    return value;
}

const sl_ini_entry *sl_values_number(sl_values *in, const char *key, sl_number_kind kind,
                                     double *value) {
    const sl_ini_entry *entry = sl_values_entry(in, key);
    if (!entry)
        return NULL;
    double number = evaluate(in, entry, entry->value);
    if (kind == SL_NOT_NEGATIVE && number < 0)
        sl_values_fail(in, entry, "'%s' must not be negative, and is %g", key, number);
    if (kind == SL_POSITIVE && number <= 0)
        sl_values_fail(in, entry, "'%s' must be positive, and is %g", key, number);
    if (kind == SL_COUNT &&
        (number < 1 || number > SL_MAX_STEPS || fabs(number - round(number)) > 1e-6))
        sl_values_fail(in, entry, "'%s' must be a whole number from 1 to %d, and is %g", key,
                       SL_MAX_STEPS, number);
    if (in->failed)
        return NULL;
    *value = kind == SL_COUNT ? round(number) : number;
    return entry;
}

const sl_ini_entry *sl_values_pair(sl_values *in, const char *key, double pair[2]) {
    const sl_ini_entry *entry = sl_values_entry(in, key);
    if (!entry)
        return NULL;
    const char *comma = NULL;
    int depth = 0, commas = 0;
    for (const char *c = entry->value; *c; c++) {
        depth += (*c == '(') - (*c == ')');
        if (*c != ',' || depth)
            continue;
        comma = c;
        commas++;
    }
    const char *first =
        commas == 1 ? sl_pool_text(in->scope->pool, entry->value, (size_t)(comma - entry->value))
                    : NULL;
    if (!first) {
        sl_values_fail(in, entry, "'%s' takes two values with a comma between, as in 0, 0.5%s", key,
                       commas > 1 ? "; write decimal points, not commas" : "");
        return NULL;
    }
    pair[0] = evaluate(in, entry, first);
    pair[1] = evaluate(in, entry, comma + 1);
    return in->failed ? NULL : entry;
}

const sl_ini_entry *sl_values_choice(sl_values *in, const char *key, const char *const *choices,
                                     int *index) {
    const sl_ini_entry *entry = sl_values_entry(in, key);
    int found;
    if (!entry)
        return NULL;
    if (sl_names_choose(choices, entry->value, key, &found, in->error))
        *index = found;
    else
        sl_values_fail(in, entry, "%s", in->error->message);
    return in->failed ? NULL : entry;
}
