/* A problem, as its case file states it. docs/case-file.md describes each key. */
#ifndef SL_CASE_CASE_H
#define SL_CASE_CASE_H

#include "case/formula.h"
#include "case/ini.h"
#include "case/scheme.h"
#include "linear/solver.h"
#include "transport/transport.h"

typedef enum { SL_ADVECTION_DIFFUSION, SL_NAVIER_STOKES, SL_BOUSSINESQ } sl_equations;
extern const char *const sl_equations_names[];

/* SL_SCALAR is c or theta. A model's unknowns are a run of the first three. */
typedef enum { SL_U, SL_V, SL_SCALAR, SL_P, SL_QUANTITIES } sl_quantity;

typedef enum {
    SL_NO_SLIP,
    SL_SLIP,
    SL_VELOCITY,
    SL_OUTFLOW,
    SL_NO_FLOW_CONDITION
} sl_flow_condition;

/* Here and below, a formula that is absent is NULL, and means 0. */
typedef struct {
    const char *name, *origin;
    sl_flow_condition flow;
    const sl_formula *values[SL_P];
    bool is_flux; /* values[SL_SCALAR] is the diffusive flux out of the fluid */
} sl_boundary_section;

typedef struct {
    const char *name, *origin;
    const char *boundary; /* or NULL for a point */
    sl_vec point;
} sl_probe_section;

typedef struct {
    const sl_scheme *scheme;
    bool has_start;
    double start, end;
    double dt, steps, cfl; /* one is given, and the others are 0 */
    double steady;         /* 0 if absent */
    double every, checkpoint_seconds;
} sl_timing;

typedef struct {
    sl_transport_method transport;
    sl_solver_options solver;
    bool bounded, conserve;
    double bounds[2];
    const char *conserve_origin;
} sl_numerics;

typedef struct {
    sl_ini ini;
    sl_scope scope;
    sl_equations equations;
    bool has_flow, has_scalar;
    int first_unknown, unknowns;          /* quantities */
    const char *names[SL_QUANTITIES + 1]; /* of the fields; ends with NULL */
    double viscosity, diffusivity, expansion, reference_temperature;
    sl_vec gravity;
    sl_timing time;
    sl_numerics numerics;
    const sl_formula *initial[SL_P], *source[SL_P], *exact[SL_QUANTITIES], *wind[2];
    const sl_formula *region; /* where errors are measured; NULL for everywhere */
    int boundary_count, probe_count;
    sl_boundary_section *boundaries;
    sl_probe_section *probes;
} sl_case;

/* From decoded text, which is cut up in place. `settings` are those of --set, and end with NULL. */
sl_case *sl_case_parse(sl_pool *pool, char *text, const char *label, const char *const *settings,
                       sl_error *error);

bool sl_case_has(const sl_case *problem, int quantity);
const char *sl_quantity_name(const sl_case *problem, int quantity);
/* The fields of a state are its unknowns, then the pressure. These give their count and order. */
int sl_case_field_count(const sl_case *problem);
int sl_case_field_of(const sl_case *problem, int quantity);

/* Refuses sections and keys that are unknown, or that these equations do not use. */
bool sl_case_check_keys(const sl_ini *ini, int equations, sl_error *error);
/* Refuses a case that differs from that of a stored run in more than how far and how fast to go. */
bool sl_case_check_resume(const sl_case *stored, const sl_case *problem, sl_error *error);

#endif
