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

/* What is carried along the paths and diffused: the velocity, or a scalar. */
typedef struct {
    const char *name;
    int field, components; /* its first field in a state, and their count */
    double diffusivity;    /* for the velocity, the viscosity; 1 if it has a law */
    const sl_formula
        *law; /* of that, or NULL. The variable after the carried fields is the shear rate */
    /* The rest is for scalars. One adds -expansion (value - reference) gravity to the force. */
    double expansion, reference;
    bool named; /* by a [scalar] section, unlike c and theta */
    bool bounded, conserved;
    double bounds[2];
    const char *conserve_origin;
} sl_unknown;

/* A physical surface that conducts the first scalar. */
typedef struct {
    const char *name, *origin;
    const sl_formula *diffusivity, *source; /* the second may be NULL */
    double capacity;                        /* by volume, over the fluid's */
} sl_solid;

/* What starts the names of a scalar's columns. */
static inline const char *sl_scalar_label(const sl_unknown *scalar) {
    return scalar->named ? scalar->name : "scalar";
}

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
    /* With SL_OUTFLOW: the pressure is given, among the values, and fluid may enter. */
    bool has_pressure, is_total;
    const sl_formula *values[SL_MAX_FIELDS];
    bool is_flux[SL_MAX_FIELDS];    /* the value is the diffusive flux out of the fluid */
    bool is_inflow[SL_MAX_FIELDS];  /* it acts only where fluid enters */
    bool has_rate;                  /* the values of u and v are both the volume that flows in */
    double slip_length, resistance; /* 0 if absent */
} sl_boundary_section;

typedef struct {
    const char *name, *origin;
    /* At most one of these three places, or else the domain. */
    const char *boundary, *surface;
    const sl_ini_entry *line;
    double ends[4];
    const sl_ini_entry
        *integral; /* over that; or NULL, for the fluxes through it or for the point */
    sl_vec point;
} sl_probe_section;

typedef struct {
    const char *name;
    const sl_ini_entry *value, *where;
    const sl_ini_entry *wall, *line; /* with neither, it is of the history */
    double ends[4];                  /* of the line */
    double error;                    /* that is small enough whatever the value; or 0 */
    int mode;                        /* of which it is the growth or the frequency; or 0 */
} sl_figure_section;

typedef struct {
    const sl_scheme *scheme;
    bool has_start;
    double start, end;     /* the second is infinite if it is absent */
    double dt, steps, cfl; /* at most one is given, and the others are 0 */
    double accuracy, dt_max;
    bool has_accuracy;
    double steady; /* 0 if absent */
    bool accelerate;
    const char *accelerate_origin;
    double every, checkpoint_seconds;
} sl_timing;

static inline bool sl_probe_has_fluxes(const sl_probe_section *probe) {
    return !probe->integral && (probe->boundary || probe->line);
}

static inline bool sl_step_is_fixed(const sl_timing *timing) {
    return timing->dt > 0 || timing->steps > 0;
}

enum { SL_MAX_AVERAGED = 32, SL_MAX_STORED = 3 * SL_MAX_FIELDS + SL_MAX_AVERAGED + 2 };

typedef struct {
    sl_transport_method transport;
    double tolerance; /* of what is iterated to its end, and below which a change is noise */
    sl_solver_options solver; /* of a step's linear solves, whose tolerance may be looser */
    double path_tolerance;
} sl_numerics;

/* The fields of a state are those of the unknowns, in their order, and then the pressure. So with a
 * flow, u and v are fields 0 and 1. */
typedef struct {
    sl_ini ini;
    sl_scope scope;
    sl_equations equations;
    bool has_flow; /* or else a prescribed wind */
    int unknown_count, scalar_count;
    sl_unknown unknowns[SL_MAX_UNKNOWNS];
    sl_unknown *scalars;                  /* the unknowns after the velocity */
    int carried, field_count;             /* the fields of the unknowns, and all of them */
    int pressure;                         /* its field, or -1 */
    const char *names[SL_MAX_FIELDS + 1]; /* of the fields; ends with NULL */
    /* A snapshot holds those, and under [average] their means, their variances, the means of its
     * formulas, and with a flow two arrays of wall_means.h. */
    bool averages, has_wall_means;
    double average_start;
    int formula_count, stored_count;
    const sl_ini_entry *averaged[SL_MAX_AVERAGED];
    const char *stored[SL_MAX_STORED + 1]; /* ends with NULL */
    const char *variables[SL_FIRST_FIELD + SL_MAX_FIELDS +
                          1];     /* of its formulas; "" where a constant hides a field */
    const sl_ini_entry *doubtful; /* a source or flux that may mean such a field, or NULL */
    sl_vec gravity;
    int solid_count;
    sl_solid *solids;
    sl_vec bulk_velocity;
    const char *bulk_origin; /* or NULL */
    sl_timing time;
    sl_numerics numerics;
    const sl_formula *initial[SL_MAX_FIELDS], *source[SL_MAX_FIELDS], *exact[SL_MAX_FIELDS];
    const sl_formula *wind[2];
    const sl_ini_entry *wind_from;       /* names a run in their place, or is NULL; */
    const struct sl_result *stored_wind; /* see io/stored_wind.h */
    const sl_formula *region;            /* where errors are measured; NULL for everywhere */
    int boundary_count, probe_count, figure_count;
    sl_boundary_section *boundaries;
    sl_probe_section *probes;
    sl_figure_section *figures;
} sl_case;

/* From decoded text, which is cut up in place. `settings` are those of --set, and end with NULL. */
sl_case *sl_case_parse(sl_pool *pool, char *text, const char *label, const char *const *settings,
                       sl_error *error);

/* From a file. This alone reads the tables that the case names. */
sl_case *sl_case_read(sl_pool *pool, const char *path, const char *const *settings,
                      sl_error *error);

/* Whether it diffuses as problem/material.h says. */
static inline bool sl_case_varies(const sl_case *spec, const sl_unknown *unknown) {
    return unknown->law || spec->solid_count;
}

static inline double sl_case_viscosity(const sl_case *spec) {
    return spec->has_flow ? spec->unknowns[0].diffusivity : 0;
}

/* Of a carried field. */
static inline const sl_unknown *sl_case_unknown_of(const sl_case *spec, int f) {
    return &spec->unknowns[spec->has_flow && f > 0 ? f - 1 : f];
}

static inline bool sl_case_is_buoyant(const sl_case *spec) {
    bool expands = false;
    for (int s = 0; s < spec->scalar_count; s++)
        expands |= spec->scalars[s].expansion != 0;
    return expands;
}

/* The field of another case that stands for field f of this one, or -1. c and theta stand for each
 * other. */
int sl_case_counterpart(const sl_case *spec, int f, const sl_case *other);

/* Of the file that an entry names: from the case's folder, or under --set from the present one. */
const char *sl_case_path_of(sl_pool *pool, const sl_ini_entry *entry, const char *case_path);

/* For a run that an earlier release began. */
void sl_case_drop_wall_means(sl_case *spec);

/* Refuses a case without an end. */
bool sl_case_check_end(const sl_case *spec, sl_error *error);

/* Refuses sections and keys that are unknown, or that these equations do not use. */
bool sl_case_check_keys(const sl_ini *ini, int equations, sl_error *error);
/* Refuses a case that differs from that of a stored run in more than how far and how fast to go. */
bool sl_case_check_resume(const sl_case *stored, const sl_case *spec, sl_error *error);

#endif
