/* Formulas, compiled once and evaluated for many points at a time. */
#ifndef SL_CASE_FORMULA_H
#define SL_CASE_FORMULA_H

#include "case/data.h"

typedef struct sl_formula sl_formula;

/* A name for a formula: a constant, or a shorthand such as r = sqrt(x^2 + y^2). */
typedef struct {
    const char *name, *text, *origin;
    const sl_formula *formula; /* once compiled */
    bool compiling, used;
} sl_definition;

/* The names that a formula may use, beside pi and the functions. */
typedef struct {
    sl_pool *pool;
    const char *const *variables; /* ends with NULL */
    int definition_count;
    sl_definition *definitions;
    int data_count;
    sl_data *data;
} sl_scope;

/* The variables of a case's formulas. The outward normal is for those of a boundary. The carried
 * fields come last. */
enum { SL_X, SL_Y, SL_T, SL_NX, SL_NY, SL_FIRST_FIELD };
extern const char *const sl_place_and_time[];

/* Messages start with `origin`. */
const sl_formula *sl_formula_compile(sl_scope *scope, const char *text, const char *origin,
                                     sl_error *error);
/* Compiles every definition, in whatever order they need each other. */
bool sl_scope_check(sl_scope *scope, sl_error *error);

const char *sl_formula_origin(const sl_formula *formula);
bool sl_formula_uses(const sl_formula *formula, int variable);
bool sl_formula_uses_fields(const sl_formula *formula);
/* False if it uses a variable. */
bool sl_formula_constant(const sl_formula *formula, double *value);

/* columns[v] holds the values of variable v, if the formula uses it. */
void sl_formula_evaluate(const sl_formula *formula, size_t count, const double *const *columns,
                         double *values);

/* For the variables x, y and t. A value that is not finite is an error; no formula gives 0. */
bool sl_formula_at(const sl_formula *formula, size_t count, const sl_vec *points, double time,
                   double *values, sl_error *error);

/* The same, on a boundary. */
bool sl_formula_along(const sl_formula *formula, size_t count, const sl_vec *points,
                      const sl_vec *normals, double time, double *values, sl_error *error);

#endif
