/* What a closed domain keeps for ever: the integrals over a piece of the mesh of some sums of the
 * fields, such as the heat in an insulated box, an element of a reaction, or a periodic flow's
 * momentum. Each leaves a steady state undetermined, and the Jacobian singular. */
#ifndef SL_NEWTON_TOTALS_H
#define SL_NEWTON_TOTALS_H

#include "newton/coupled.h"

typedef struct {
    const sl_nullspace *pieces; /* with solids, the heat has other ones than the rest */
    int piece;
    int field; /* has the weight 1; the others are solved for no later, and no other total has it */
    double weights[SL_MAX_FIELDS];
    bool turns; /* instead, the angular momentum between circular walls that slip, over a length */
    sl_vec centre;
} sl_total;

typedef struct {
    int count;
    sl_total *list;
} sl_totals;

/* The boundary must have its values. The laws are tried at states of the size of `fields`. */
bool sl_totals_find(sl_pool *pool, const sl_problem *problem, const double *fields,
                    sl_totals *totals, sl_error *error);

/* Over the piece's area. With a set, `fields` are those of the set alone. */
double sl_total_of(const sl_problem *problem, const sl_total *total, const sl_coupled *set,
                   const double *fields);

/* Of the source that raises it evenly, in the set's fields. */
void sl_total_moments(const sl_problem *problem, const sl_total *total, const sl_coupled *set,
                      double *moments);

/* The rate at which the sources and wall fluxes, as they stand, raise it; and that of their sizes.
 */
typedef struct {
    double net, gross;
} sl_budget;

bool sl_total_budget(const sl_problem *problem, const sl_total *total, sl_budget *budget,
                     sl_error *error);

#endif
