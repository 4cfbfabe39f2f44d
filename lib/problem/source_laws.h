/* The sources S that depend on the fields, and their slopes J, at the points of the rule for
 * formulas. One object holds those of the velocity, and another those of the scalars.
 *
 * A scalar's law never sees a negative amount (amounts.h). Below zero it is continued by its slope
 * at zero, taken at the start of the stage, unless that would feed the undershoot. So a linear law
 * stays as it is, and whatever sum the sources keep is still kept. */
#ifndef SL_PROBLEM_SOURCE_LAWS_H
#define SL_PROBLEM_SOURCE_LAWS_H

#include "case/case.h"
#include "problem/prescribed.h"

/* What the laws share. */
typedef struct {
    const sl_case *spec;
    sl_prescribed *sources;    /* whose fields they fill */
    const sl_formula **slopes; /* [field][by field], NULL where zero */
    bool is_amount[SL_MAX_FIELDS];
    double least[SL_MAX_FIELDS]; /* an amount's slopes are taken no nearer to zero */
} sl_law_book;

typedef struct {
    const sl_law_book *book;
    const sl_space *space;
    int count, fields[SL_MAX_FIELDS];
    int width;      /* of a row of values at the points */
    double *slopes; /* [triangle][i][j][width] J_ij, among these fields */
    double *below;  /* likewise, the continuation */
    bool has_below; /* for this stage */
    bool looks_up;  /* for modes: an undershoot has the slopes of just above zero, even if they grow
                     */
    sl_matrix to_points, *to_bent_points;
} sl_source_laws;

/* For these fields, which need not all have a law. */
sl_source_laws *sl_source_laws_create(sl_pool *pool, const sl_law_book *book, int count,
                                      const int *fields, sl_error *error);

/* Sets the continuation below zero from a state, or with NULL takes it away. */
void sl_source_laws_continue(sl_source_laws *laws, const double *fields);

/* Sets the sources from the fields, at their time. */
bool sl_source_laws_apply(const sl_source_laws *laws, const double *fields, sl_error *error);

/* Whether some law passes through a pole on the straight way from one state to the other. */
bool sl_source_laws_meet_pole(const sl_source_laws *laws, const double *from, const double *to);

typedef struct {
    double rate;  /* the greatest root of |J_ij J_ji| */
    double drag;  /* the least of the -J_ii, or 0 */
    bool outruns; /* somewhere the determinant of 1 - a J is not positive */
    double swing; /* the fastest growth or oscillation that one field or two can have */
} sl_source_rates;

/* Takes J at a state, for the functions below. Where the fields outrun the step it is taken as
 * zero, so that an iteration follows their growth and does not turn back to a false root. */
sl_source_rates sl_source_laws_linearise(const sl_source_laws *laws, const double *fields,
                                         double a);

/* On consecutive fields, one for each of the laws': y += factor J x */
void sl_source_laws_add_change(const sl_source_laws *laws, double factor, const double *x,
                               double *y);
/* x = (1 - a (J + shift))^-1 x, point by point. */
void sl_source_laws_damp(const sl_source_laws *laws, double a, double shift, double *x);

/* The block [trial][stride] that takes field j on triangle t to J_ij times it. False if it is 0. */
bool sl_source_laws_block(const sl_source_laws *laws, int t, int i, int j, double *block);
/* The mean of J_ij over triangle t. */
double sl_source_laws_mean(const sl_source_laws *laws, int t, int i, int j);

#endif
