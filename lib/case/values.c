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
    if (entry && !in->has_normal &&
        (sl_formula_uses(*formula, SL_NX) || sl_formula_uses(*formula, SL_NY)))
        sl_values_fail(
            in, entry,
            "nx and ny are the normal of a boundary, and only its formulas may use them");
    if (entry && !in->has_shear && in->shear && sl_formula_uses(*formula, in->shear))
        sl_values_fail(in, entry,
                       "only the viscosity and the diffusivities of the fluid may use shear_rate");
    return in->failed ? NULL : entry;
}

const sl_ini_entry *sl_values_formula(sl_values *in, const char *key, const sl_formula **formula) {
    const sl_ini_entry *entry = sl_values_law(in, key, formula);
    if (entry && sl_formula_uses_fields(*formula))
        sl_values_fail(
            in, entry,
            "this formula uses a field, and only sources, wall fluxes and diffusivities may");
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

/* The end of the first item of a list. */
static const char *item_end(const char *text) {
    for (int depth = 0; *text && (*text != ',' || depth); text++)
        depth += (*text == '(') - (*text == ')');
    return text;
}

const sl_ini_entry *sl_values_list(sl_values *in, const char *key, int count, double *values) {
    const sl_ini_entry *entry = sl_values_entry(in, key);
    if (!entry)
        return NULL;
    int items = 1;
    for (const char *end = item_end(entry->value); *end; end = item_end(end + 1))
        items++;
    if (items != count)
        sl_values_fail(in, entry, "'%s' takes %s%s", key,
                       count == 2 ? "two values with a comma between, as in 0, 0.5"
                                  : "the values X0, Y0, X1, Y1",
                       items > count ? "; write decimal points, not commas" : "");
    const char *item = entry->value;
    for (int i = 0; i < count && !in->failed; i++, item = item_end(item) + 1) {
        const char *text = sl_pool_text(in->scope->pool, item, (size_t)(item_end(item) - item));
        in->failed = !sl_pool_ok(in->scope->pool, in->error);
        values[i] = evaluate(in, entry, text);
    }
    return in->failed ? NULL : entry;
}

const sl_ini_entry *sl_values_pair(sl_values *in, const char *key, double pair[2]) {
    return sl_values_list(in, key, 2, pair);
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
