/* From the entries of a case file to their meaning. */
#include "case/case.h"

#include "base/file.h"
#include "base/text.h"
#include "case/data_sections.h"
#include "case/materials.h"
#include "case/sections.h"

#include <string.h>

const char *const sl_equations_names[] = {"advection-diffusion", "navier-stokes", "boussinesq",
                                          NULL};
static const char *const step_keys[] = {"dt", "steps", "cfl", NULL};

int sl_case_counterpart(const sl_case *spec, int f, const sl_case *other) {
    if (spec->scalar_count && other->scalar_count && !spec->scalars->named &&
        !other->scalars->named && f == spec->scalars->field)
        return other->scalars->field;
    return sl_names_find(other->names, spec->names[f]);
}

static void add_unknown(sl_case *c, const char *name, const char *const *components) {
    sl_unknown *unknown = &c->unknowns[c->unknown_count++];
    *unknown = (sl_unknown){.name = name, .field = c->carried};
    while (components[unknown->components])
        c->names[c->carried++] = components[unknown->components++];
}

static void list_fields(sl_case *c) {
    const char *scalar = c->has_flow ? "theta" : "c";
    if (c->has_flow)
        add_unknown(c, "velocity", (const char *[]){"u", "v", NULL});
    if (c->equations != SL_NAVIER_STOKES)
        add_unknown(c, scalar, (const char *[]){scalar, NULL});
    for (int i = 0; i < c->ini.section_count; i++)
        if (sl_text_same(c->ini.sections[i].kind, "scalar")) {
            const sl_ini_section *s = &c->ini.sections[i];
            add_unknown(c, s->name, (const char *[]){s->name, NULL});
            c->unknowns[c->unknown_count - 1].named = true;
        }
    c->scalars = c->unknowns + c->has_flow;
    c->scalar_count = c->unknown_count - c->has_flow;
    c->field_count = c->carried + c->has_flow;
    c->pressure = c->has_flow ? c->carried : -1;
    c->names[c->carried] = c->has_flow ? "p" : NULL;
}

static void enter(sl_values *in, const char *kind) {
    in->section = sl_ini_find_section(in->ini, kind, "");
}

/* Or -1, so that a misspelt key is named before what it leaves missing. */
static int named_equations(const sl_ini *ini) {
    const sl_ini_entry *entry =
        sl_ini_find(ini, sl_ini_find_section(ini, "model", ""), "equations");
    return entry ? sl_names_find(sl_equations_names, entry->value) : -1;
}

static void read_equations(sl_values *in, sl_case *c) {
    int equations = 0;
    enter(in, "model");
    if (!sl_values_choice(in, "equations", sl_equations_names, &equations))
        sl_values_fail(
            in, NULL,
            "[model] needs 'equations': advection-diffusion, navier-stokes or boussinesq");

    c->equations = (sl_equations)equations;
    c->has_flow = equations != SL_ADVECTION_DIFFUSION;
    list_fields(c);
}

static void name_variables(sl_values *in, sl_case *c) {
    static const char *const built_in[SL_FIRST_FIELD] = {"x", "y", "t", "nx", "ny"};
    for (int v = 0; v < SL_FIRST_FIELD; v++)
        c->variables[v] = v > SL_T && (sl_values_entry(in, built_in[v]) ||
                                       sl_names_find(c->names, built_in[v]) >= 0)
                              ? ""
                              : built_in[v];
    for (int f = 0; f < c->carried; f++)
        c->variables[SL_FIRST_FIELD + f] = sl_values_entry(in, c->names[f]) ? "" : c->names[f];
    if (c->has_flow && !sl_values_entry(in, "shear_rate") &&
        sl_names_find(c->names, "shear_rate") < 0) {
        in->shear = SL_FIRST_FIELD + c->carried;
        c->variables[in->shear] = "shear_rate";
    }
    c->scope.variables = c->variables;
}

static void read_constants(sl_values *in, sl_case *c) {
    sl_scope *scope = &c->scope;
    enter(in, "constants");
    name_variables(in, c);
    for (int e = 0; e < in->ini->entry_count && !in->failed; e++) {
        const sl_ini_entry *entry = &in->ini->entries[e];
        if (entry->section != in->section)
            continue;
        if (scope->definition_count == SL_MAX_CONSTANTS)
            sl_values_fail(in, entry, "more than %d constants", SL_MAX_CONSTANTS);
        else
            scope->definitions[scope->definition_count++] =
                (sl_definition){.name = entry->key, .text = entry->value, .origin = entry->origin};
    }
    in->failed = in->failed || !sl_scope_check(scope, in->error);
}

/* A misspelt --set constants.NAME would otherwise change nothing, in silence. */
static void check_added_constants(sl_values *in, const sl_scope *scope) {
    const char *names[SL_MAX_CONSTANTS + 1] = {NULL};
    int count = 0;
    enter(in, "constants");
    for (int d = 0; d < scope->definition_count; d++)
        if (scope->definitions[d].used)
            names[count++] = scope->definitions[d].name;
    for (int d = 0; d < scope->definition_count; d++) {
        const sl_ini_entry *entry = sl_values_entry(in, scope->definitions[d].name);
        if (!entry || !entry->added || scope->definitions[d].used)
            continue;
        sl_values_fail(in, entry, "no formula uses a constant '%s'", entry->key);
        sl_names_suggest(names, entry->key, in->error);
    }
}

static void read_model(sl_values *in, sl_case *c) {
    double gravity[2] = {0, 0}, bulk[2] = {0, 0};
    enter(in, "model");
    sl_read_diffusivity(in, "viscosity", c->unknowns);
    sl_read_diffusivity(in, "diffusivity", c->scalars);
    sl_values_number(in, "expansion", SL_ANY_NUMBER, &c->scalars->expansion);
    sl_values_number(in, "reference_temperature", SL_ANY_NUMBER, &c->scalars->reference);
    sl_values_pair(in, "gravity", gravity);
    c->gravity = (sl_vec){gravity[0], gravity[1]};
    const sl_ini_entry *entry = sl_values_pair(in, "bulk_velocity", bulk);
    c->bulk_velocity = (sl_vec){bulk[0], bulk[1]};
    c->bulk_origin = entry ? entry->origin : NULL;
    if (entry && c->time.scheme->stages)
        sl_values_fail(in, entry, "the scheme %s takes no 'bulk_velocity'; name no scheme",
                       c->time.scheme->name);
}

static double span_of(const sl_timing *time) {
    return isfinite(time->end) ? time->end - time->start : 0;
}

bool sl_case_check_end(const sl_case *spec, sl_error *error) {
    sl_values in = {.ini = &spec->ini, .error = error};
    enter(&in, "time");
    if (!isfinite(spec->time.end))
        sl_values_fail(&in, NULL, "[time] needs an 'end' that is later than %g", spec->time.start);
    return !in.failed;
}

static void read_control(sl_values *in, sl_timing *time) {
    const char *names[SL_SCHEMES + 1] = {NULL};
    for (int s = 0; s < SL_SCHEMES; s++)
        names[s] = sl_schemes[s].name;
    int scheme = sl_names_find(names, sl_step_is_fixed(time) ? "bdf3" : "auto");
    sl_values_choice(in, "scheme", names, &scheme);
    time->scheme = &sl_schemes[scheme];
    time->accuracy = 1e-3;
    const sl_ini_entry *entry = sl_values_number(in, "accuracy", SL_POSITIVE, &time->accuracy);
    time->has_accuracy = entry != NULL;
    if (time->accuracy < 1e-10 || time->accuracy > 0.1)
        sl_values_fail(in, entry, "'accuracy' is a relative error, from 1e-10 to 0.1, and is %g",
                       time->accuracy);
    time->dt_max = INFINITY;
    entry = sl_values_number(in, "dt_max", SL_POSITIVE, &time->dt_max);
    if (span_of(time) > SL_MAX_STEPS * time->dt_max)
        sl_values_fail(in, entry, "this step is past the limit of %d steps", SL_MAX_STEPS);
}

static const sl_ini_entry *read_answer(sl_values *in, const char *key, bool *yes) {
    static const char *const answers[] = {"no", "yes", "false", "true", "off", "on", NULL};
    int answer = 0;
    const sl_ini_entry *entry = sl_values_choice(in, key, answers, &answer);
    *yes = answer % 2;
    return entry;
}

static void read_time(sl_values *in, sl_timing *time) {
    enter(in, "time");
    time->has_start = sl_values_number(in, "start", SL_ANY_NUMBER, &time->start);
    time->end = INFINITY;
    const sl_ini_entry *end = sl_values_number(in, "end", SL_ANY_NUMBER, &time->end), *step = NULL;
    if (time->end <= time->start)
        sl_values_fail(in, end, "[time] needs an 'end' that is later than %g", time->start);
    double *values[] = {&time->dt, &time->steps, &time->cfl};
    for (int k = 0; step_keys[k]; k++) {
        const sl_ini_entry *entry = sl_values_number(
            in, step_keys[k], values[k] == &time->steps ? SL_COUNT : SL_POSITIVE, values[k]);
        if (entry && step)
            sl_values_fail(in, entry, "give only one of 'dt', 'steps' and 'cfl'");
        step = entry ? entry : step;
    }

    if (time->dt > 0 && span_of(time) > SL_MAX_STEPS * time->dt)
        sl_values_fail(in, step, "this step is past the limit of %d steps", SL_MAX_STEPS);
    sl_values_number(in, "steady", SL_POSITIVE, &time->steady);
    const sl_ini_entry *accelerate = read_answer(in, "accelerate", &time->accelerate);
    time->accelerate_origin = accelerate ? accelerate->origin : NULL;
    read_control(in, time);

    enter(in, "output");
    time->checkpoint_seconds = 60;
    sl_values_number(in, "checkpoint_seconds", SL_NOT_NEGATIVE, &time->checkpoint_seconds);
    const sl_ini_entry *every = sl_values_number(in, "every", SL_POSITIVE, &time->every);
    if (every && span_of(time) > (SL_MAX_SNAPSHOTS - 2) * time->every)
        sl_values_fail(in, every, "this interval is past the limit of %d snapshots",
                       SL_MAX_SNAPSHOTS);
}

/* Under automatic steps the solves and the paths need only be well within the accuracy. But a flow
 * comes to rest only if the paths depend smoothly on it. And what an iteration leaves is smooth,
 * larger than its residual, and alike in each step, so it adds up where a factor's rounding does
 * not. */
static void loosen(const sl_timing *time, sl_numerics *numerics) {
    const double share = 0.1, loosest = 1e-4, at_rest = 1e-7, extra_digits = 2;
    numerics->solver.tolerance =
        sl_max(numerics->tolerance, sl_min(loosest, share * time->accuracy));
    numerics->solver.extra_digits =
        sl_min(extra_digits, log10(numerics->solver.tolerance / numerics->tolerance));
    numerics->path_tolerance = sl_min(numerics->solver.tolerance, time->steady > 0 ? at_rest : 1);
}

static void read_numerics(sl_values *in, const sl_timing *time, sl_numerics *numerics) {
    const sl_scheme *scheme = time->scheme;
    static const char *const transports[] = {"overlap", "gauss", "upwind", NULL},
                             *const solvers[] = {"auto", "cg", "direct", NULL};
    int transport = SL_OVERLAP, solver = SL_SOLVER_AUTO;
    double tolerance = 1e-10, iterations = 5000;
    enter(in, "numerics");
    const sl_ini_entry *entry = sl_values_choice(in, "transport", transports, &transport);
    if (transport == SL_UPWIND && scheme->stages)
        sl_values_fail(in, entry,
                       "the scheme %s follows the paths; with upwind, take auto or a bdf scheme",
                       scheme->name);
    sl_values_choice(in, "solver", solvers, &solver);
    entry = sl_values_number(in, "tolerance", SL_POSITIVE, &tolerance);
    if (tolerance >= 1)
        sl_values_fail(in, entry, "'tolerance' must be less than 1");
    sl_values_number(in, "max_iterations", SL_COUNT, &iterations);
    numerics->transport = (sl_transport_method)transport;
    numerics->solver = (sl_solver_options){(sl_solver_method)solver, tolerance, (int)iterations, 0};
    numerics->tolerance = numerics->path_tolerance = tolerance;
    if (!entry && !sl_step_is_fixed(time) && transport != SL_UPWIND)
        loosen(time, numerics);
}

static void read_limits(sl_values *in, sl_unknown *scalar) {

    const sl_ini_entry *entry = sl_values_pair(in, "bounds", scalar->bounds);
    if (entry && scalar->bounds[0] >= scalar->bounds[1])
        sl_values_fail(in, entry, "'bounds' takes the lower bound first, and then a higher one");
    scalar->bounded = entry != NULL;
    entry = read_answer(in, "conserve", &scalar->conserved);
    scalar->conserve_origin = entry ? entry->origin : NULL;
}

static void read_scalars(sl_values *in, sl_case *c) {
    for (sl_unknown *scalar = c->scalars; scalar < c->scalars + c->scalar_count; scalar++) {
        in->section = scalar->named ? sl_ini_find_section(in->ini, "scalar", scalar->name)
                                    : sl_ini_find_section(in->ini, "numerics", "");
        read_limits(in, scalar);
        sl_read_diffusivity(in, "diffusivity", scalar);
        sl_values_number(in, "expansion", SL_ANY_NUMBER, &scalar->expansion);
        sl_values_number(in, "reference", SL_ANY_NUMBER, &scalar->reference);
    }
}

static void read_formulas(sl_values *in, const char *kind, const char *const *names,
                          const sl_formula **formulas) {
    enter(in, kind);
    for (int f = 0; names[f]; f++)
        sl_values_formula(in, names[f], &formulas[f]);
}

static void read_wind(sl_values *in, sl_case *c) {
    read_formulas(in, "velocity", (const char *[]){"u", "v", NULL}, c->wind);
    c->wind_from = sl_values_entry(in, "from");
    if (c->wind_from && (c->wind[0] || c->wind[1]))
        sl_values_fail(in, c->wind_from, "give 'from' or the formulas 'u' and 'v', not both");
}

/* Setting one of the keys that choose the step removes the others. */
static bool apply_setting(sl_ini *ini, const char *setting, sl_error *error) {
    if (!sl_ini_set(ini, setting, error))
        return false;
    if (ini->entry_count == 0)
        return true;
    const sl_ini_entry set = ini->entries[ini->entry_count - 1];
    const int time = sl_ini_find_section(ini, "time", ""),
              which = sl_names_find(step_keys, set.key);
    for (int k = 0;
         strncmp(set.origin, "--set ", 6) == 0 && set.section == time && which >= 0 && step_keys[k];
         k++)
        if (k != which)
            sl_ini_remove(ini, sl_ini_find(ini, time, step_keys[k]));
    return true;
}

static sl_case *parse(sl_pool *pool, char *text, const char *label, const char *path,
                      const char *const *settings, sl_error *error) {
    sl_case *c = sl_new(pool, sl_case, 1);
    if (!sl_pool_ok(pool, error) || !sl_ini_parse(pool, text, label, &c->ini, error))
        return NULL;
    for (; *settings; settings++)
        if (!apply_setting(&c->ini, *settings, error))
            return NULL;
    c->scope = (sl_scope){.pool = pool,
                          .variables = sl_place_and_time,
                          .definitions = sl_new(pool, sl_definition, SL_MAX_CONSTANTS)};
    c->boundaries = sl_new(pool, sl_boundary_section, c->ini.section_count);
    c->solids = sl_new(pool, sl_solid, c->ini.section_count);
    c->probes = sl_new(pool, sl_probe_section, c->ini.section_count);
    c->figures = sl_new(pool, sl_figure_section, c->ini.section_count);
    if (!sl_pool_ok(pool, error) || !sl_case_check_keys(&c->ini, named_equations(&c->ini), error) ||
        (path && !sl_inline_data_files(&c->ini, path, error)))
        return NULL;

    sl_values in = {.ini = &c->ini, .scope = &c->scope, .error = error};
    read_equations(&in, c);
    sl_read_data_sections(&in);
    read_constants(&in, c);
    read_time(&in, &c->time);
    read_model(&in, c);
    read_numerics(&in, &c->time, &c->numerics);
    read_scalars(&in, c);
    sl_read_solids(&in, c);
    sl_check_materials(&in, c);
    read_wind(&in, c);
    read_formulas(&in, "initial", c->names, c->initial);
    sl_read_sources(&in, c);
    read_formulas(&in, "exact", c->names, c->exact);
    sl_values_formula(&in, "region", &c->region);
    sl_read_average(&in, c);
    sl_read_named_sections(&in, c);
    check_added_constants(&in, &c->scope);
    return in.failed ? NULL : c;
}

sl_case *sl_case_parse(sl_pool *pool, char *text, const char *label, const char *const *settings,
                       sl_error *error) {
    return parse(pool, text, label, NULL, settings, error);
}

sl_case *sl_case_read(sl_pool *pool, const char *path, const char *const *settings,
                      sl_error *error) {
    char *text = sl_file_read_text(pool, path, SL_MAX_CASE_BYTES, error);
    return text ? parse(pool, text, sl_path_label(path), path, settings, error) : NULL;
}
