/* The record of a run: one row for its start, and one for each step. */
#ifndef SL_MONITOR_HISTORY_H
#define SL_MONITOR_HISTORY_H

#include "io/store.h"
#include "mesh/locate.h"
#include "problem/field_formula.h"
#include "time/stepper.h"

typedef struct {
    sl_location at;
    sl_group part;             /* of a boundary probe */
    const sl_region *region;   /* of an integral or an inner curve; or NULL */
    sl_field_formula *formula; /* of an integral */
    double integral;           /* its last value, or a boundary's last torque */
} sl_probe;

typedef struct {
    const sl_problem *problem;
    sl_point_set quadrature;
    sl_probe *probes;
    double *ghosted; /* see sl_cut_integrals */
    sl_history history;
    size_t capacity;
} sl_recorder;

/* Finds the case's probes in the mesh. */
bool sl_recorder_create(sl_pool *pool, const sl_problem *problem, sl_recorder *recorder,
                        sl_error *error);
/* Starts from the first rows of a stored history. Columns that its release lacked are 0 there. */
bool sl_recorder_restore(sl_recorder *recorder, const sl_history *stored, size_t rows,
                         sl_error *error);
bool sl_record(sl_recorder *recorder, const sl_state *state, const sl_step_report *report,
               sl_error *error);

#endif
