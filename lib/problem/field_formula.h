/* A formula of a solution: of x, y and t, the fields, their derivatives NAME_x and NAME_y, `speed`,
 * `vorticity`, `shear_rate` and `stream`, under [average] NAME_rms, NAME_mean and its derivatives,
 * along a curve nx and ny, and the case's constants. A constant hides a derived quantity of its
 * name. */
#ifndef SL_PROBLEM_FIELD_FORMULA_H
#define SL_PROBLEM_FIELD_FORMULA_H

#include "case/case.h"
#include "problem/prescribed.h"
#include "space/region.h"

typedef struct sl_field_formula sl_field_formula;

/* Messages start with `origin`. */
sl_field_formula *sl_field_formula_compile(sl_pool *pool, const sl_space *space,
                                           const sl_case *spec, const char *text,
                                           const char *origin, sl_error *error);

/* For an integral over a region, or with NULL over the domain. */
sl_field_formula *sl_field_formula_over(sl_pool *pool, const sl_space *space, const sl_case *spec,
                                        const sl_region *region, const char *text,
                                        const char *origin, sl_error *error);

/* Gives it the fields of a snapshot, which must last while it is evaluated. */
bool sl_field_formula_bind(sl_field_formula *formula, const double *fields, double time,
                           sl_error *error);

/* Over its region, by a rule that is exact for products of two fields. */
double sl_field_formula_integral(const sl_field_formula *formula);
/* A location with the triangle -1 gives NAN. */
void sl_field_formula_values(const sl_field_formula *formula, size_t count, const sl_location *at,
                             double *values);

/* Onto the fields' polynomials. */
void sl_field_formula_project(const sl_field_formula *formula, const sl_projector *projector,
                              double *field);

/* Whether it uses the pressure or a derivative. */
bool sl_field_formula_may_be_singular(const sl_field_formula *formula);

#endif
