/* The quantities that are drawn and exported: a run's fields, and those derived from them. */
#ifndef SL_ANALYSIS_DERIVED_H
#define SL_ANALYSIS_DERIVED_H

#include "io/result.h"
#include "problem/field_formula.h"

typedef enum {
    SL_DERIVED_FIELD,
    SL_DERIVED_SPEED,
    SL_DERIVED_VORTICITY,
    SL_DERIVED_EXACT,
    SL_DERIVED_ERROR,
    SL_DERIVED_FORMULA,
    SL_DERIVED_WAVEMAKER
} sl_derived_kind;

typedef struct {
    sl_derived_kind kind;
    int field;
    char name[100];
    sl_field_formula *formula;
    const double *offsets;  /* [triangle] taken from an error, or NULL */
    const double *modes[2]; /* of the wavemaker: the direct and the adjoint one, */
    double product;         /* and the modulus of their product */
} sl_derived;

/* By name: u, v, p, c, theta, speed, vorticity, NAME_exact, NAME_error, or of a mode wavemaker; or
 * a formula. NULL gives the scalar if there is one, and otherwise the speed. */
bool sl_derived_find(const sl_result *run, const char *name, sl_derived *derived, sl_error *error);

/* Loads a snapshot. The error of the pressure is then without its mean, as in sl-err. */
bool sl_derived_load(sl_result *run, int snapshot, sl_derived *derived, sl_error *error);

/* At points of the loaded snapshot. A location with the triangle -1 gives NAN. */
bool sl_derived_values(const sl_result *run, const sl_derived *derived, size_t count,
                       const sl_location *at, double *values, sl_error *error);

#endif
