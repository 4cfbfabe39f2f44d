#include "case/formula.h"

#include "base/limits.h"
#include "base/text.h"
#include "case/translate.h"

#include <muParserDLL.h>
#include <stdio.h>
#include <string.h>

enum { BATCH = 4096 };

const char *const sl_place_and_time[] = {"x", "y", "t", NULL};

struct sl_formula {
    const char *origin;
    double value; /* if it uses no variable */
    muParserHandle_t parser;
    int variable_count;
    int variables[SL_MOST_VARIABLES];
    double *inputs; /* [variable][BATCH] */
};

static double floored_modulo(double a, double b) {
    return a - b * floor(a / b);
}

static void define_names(const sl_scope *scope, const sl_formula *formula) {
    static const struct {
        const char *name;
        muFun1_t function;
    } added[] = {{"erf", erf},     {"erfc", erfc},   {"floor", floor}, {"ceil", ceil},
                 {"asinh", asinh}, {"acosh", acosh}, {"atanh", atanh}};
    for (size_t i = 0; i < sizeof added / sizeof *added; i++)
        mupDefineFun1(formula->parser, added[i].name, added[i].function, true);
    mupDefineFun2(formula->parser, "pow", pow, true);
    mupDefineFun2(formula->parser, "mod", floored_modulo, true);
    mupDefineConst(formula->parser, "pi", M_PI);
    char name[16];
    for (int v = 0; v < formula->variable_count; v++) {
        snprintf(name, sizeof name, "v%d", v);
        mupDefineBulkVar(formula->parser, name, formula->inputs + v * BATCH);
    }
    for (int d = 0; d < scope->definition_count; d++) {
        snprintf(name, sizeof name, "k%d", d);
        if (scope->definitions[d].formula)
            mupDefineConst(formula->parser, name, scope->definitions[d].formula->value);
    }
}

static bool parse(const sl_scope *scope, const char *text, sl_formula *formula, sl_error *error) {
    enum { TOO_MANY_ARGUMENTS = 14, TOO_FEW_ARGUMENTS = 15 }; /* muparser's codes */
    sl_translation translation;
    if (!sl_translate(scope, text, &translation, error))
        return false;
    if (sl_text_number(translation.text, &formula->value))
        return true;
    formula->variable_count = translation.variable_count;
    memcpy(formula->variables, translation.variables,
           (size_t)translation.variable_count * sizeof(int));
    formula->inputs = sl_new(scope->pool, double, formula->variable_count *BATCH);
    formula->parser = mupCreate(muBASETYPE_FLOAT);
    if (!sl_pool_defer(scope->pool, mupRelease, formula->parser) || !formula->inputs)
        return sl_out_of_memory(error);
    define_names(scope, formula);
    mupSetExpr(formula->parser, translation.text);
    formula->value = mupEval(formula->parser);
    if (!mupError(formula->parser))
        return formula->variable_count || isfinite(formula->value) ||
               sl_fail(error, "the formula '%.60s' is not finite", text);
    int code = mupGetErrorCode(formula->parser);
    if (code == TOO_MANY_ARGUMENTS || code == TOO_FEW_ARGUMENTS)
        return sl_fail(error, "too %s arguments for '%.20s' in the formula",
                       code == TOO_FEW_ARGUMENTS ? "few" : "many",
                       mupGetErrorToken(formula->parser));
    return sl_fail(error,
                   "cannot read the formula '%.60s': an operator or a parenthesis is out of place",
                   text);
}

static bool compile_definition(sl_scope *scope, sl_definition *definition, int depth,
                               sl_error *error);

static const sl_formula *compile(sl_scope *scope, const char *text, const char *origin, int depth,
                                 sl_error *error) {
    const char *rest = text;
    for (sl_definition *needed; (needed = sl_next_definition(scope, &rest));) {
        needed->used = true;
        if (!compile_definition(scope, needed, depth + 1, error))
            return NULL;
    }
    sl_formula *formula = sl_new(scope->pool, sl_formula, 1);
    if (!sl_pool_ok(scope->pool, error))
        return NULL;
    formula->origin = origin;
    return parse(scope, text, formula, error) || sl_fail_at(error, "%s", origin) ? formula : NULL;
}

static bool compile_definition(sl_scope *scope, sl_definition *definition, int depth,
                               sl_error *error) {
    if (definition->formula)
        return true;
    if (definition->compiling)
        return sl_fail(error, "%s: '%s' is defined by itself", definition->origin,
                       definition->name);
    if (depth > SL_MAX_FORMULA_NESTING)
        return sl_fail(error, "%s: constants are nested deeper than the limit of %d",
                       definition->origin, SL_MAX_FORMULA_NESTING);
    definition->compiling = true;
    definition->formula = compile(scope, definition->text, definition->origin, depth, error);
    return definition->formula != NULL;
}

const sl_formula *sl_formula_compile(sl_scope *scope, const char *text, const char *origin,
                                     sl_error *error) {
    return compile(scope, text, origin, 0, error);
}

bool sl_scope_check(sl_scope *scope, sl_error *error) {
    for (int d = 0; d < scope->definition_count; d++)
        if (!sl_check_definition_name(scope, scope->definitions[d].name, error))
            return sl_fail_at(error, "%s", scope->definitions[d].origin);
    for (int d = 0; d < scope->definition_count; d++)
        if (!compile_definition(scope, &scope->definitions[d], 0, error))
            return false;
    return true;
}

bool sl_formula_uses(const sl_formula *formula, int variable) {
    for (int v = 0; formula && v < formula->variable_count; v++)
        if (formula->variables[v] == variable)
            return true;
    return false;
}

bool sl_formula_constant(const sl_formula *formula, double *value) {
    *value = formula ? formula->value : 0;
    return !formula || formula->variable_count == 0;
}

static size_t batch_size(size_t left) {
    return left < BATCH ? left : BATCH;
}

static bool fill_if_constant(const sl_formula *formula, size_t count, double *values) {
    double value;
    if (!sl_formula_constant(formula, &value))
        return false;
    for (size_t i = 0; i < count; i++)
        values[i] = value;
    return true;
}

void sl_formula_evaluate(const sl_formula *formula, size_t count, const double *const *columns,
                         double *values) {
    if (fill_if_constant(formula, count, values))
        return;
    for (size_t first = 0; first < count; first += BATCH) {
        const size_t size = batch_size(count - first);
        for (int v = 0; v < formula->variable_count; v++)
            memcpy(formula->inputs + v * BATCH, columns[formula->variables[v]] + first,
                   size * sizeof *values);
        mupEvalBulk(formula->parser, values + first, (int)size);
    }
}

bool sl_formula_at(const sl_formula *formula, size_t count, const sl_vec *points, double time,
                   double *values, sl_error *error) {
    if (fill_if_constant(formula, count, values))
        return true;
    for (size_t first = 0; first < count; first += BATCH) {
        const size_t size = batch_size(count - first);
        double columns[3][BATCH];
        for (size_t i = 0; i < size; i++) {
            columns[SL_X][i] = points[first + i].x;
            columns[SL_Y][i] = points[first + i].y;
            columns[SL_T][i] = time;
        }
        sl_formula_evaluate(formula, size,
                            (const double *[]){columns[SL_X], columns[SL_Y], columns[SL_T]},
                            values + first);
    }
    for (size_t i = 0; i < count; i++)
        if (!isfinite(values[i]))
            return sl_fail(error, "%s: the formula is not finite at x = %g, y = %g, t = %g",
                           formula->origin, points[i].x, points[i].y, time);
    return true;
}
