#include "analysis/derived.h"

#include "analysis/norm.h"
#include "base/text.h"
#include "io/modes.h"
#include "space/field.h"

#include <string.h>

enum { MOST_CHOICES = 3 * SL_MAX_FIELDS + 3, BATCH = 2048 };

static void add_choice(sl_derived *choices, int *count, sl_derived_kind kind, int field,
                       const char *name, const char *suffix) {
    choices[*count] = (sl_derived){.kind = kind, .field = field};
    snprintf(choices[*count].name, sizeof choices->name, "%s%s", name, suffix);
    ++*count;
}

/* Where a feedback moves the eigenvalue most (Giannetti and Luchini, J. Fluid Mech. 581, 2007): the
 * size of a mode times that of its adjoint, over their product. */
static bool prepare_wavemaker(const sl_result *run, sl_derived *derived, sl_error *error) {
    const size_t im = sl_at(run->space, run->spec->field_count, 0);
    double parts[4];
    if (!run->mode.number)
        return sl_fail_usage(error, "the wavemaker is that of a mode; give --mode");
    *derived = (sl_derived){.kind = SL_DERIVED_WAVEMAKER, .name = "wavemaker"};
    for (int i = 0; i < 2; i++)
        if (!(derived->modes[i] = sl_load_mode(run, run->mode.number, i)))
            return false;
    for (size_t i = 0; i < 4; i++)
        parts[i] = sl_field_dot(run->space, run->spec->carried, run->space->area,
                                derived->modes[0] + i / 2 * im, derived->modes[1] + i % 2 * im);
    derived->product = hypot(parts[0] + parts[3], parts[1] - parts[2]);
    return true;
}

static double wavemaker_at(const sl_result *run, const sl_derived *derived, sl_location at) {
    const sl_case *spec = run->spec;
    double sum = 0;
    for (const sl_unknown *u = spec->unknowns; u < spec->unknowns + spec->unknown_count; u++) {
        double sizes[2] = {0, 0};
        for (int i = 0; i < 4 * u->components; i++)
            sizes[i % 2] =
                hypot(sizes[i % 2],
                      sl_field_value(run->space,
                                     derived->modes[i % 2] +
                                         sl_at(run->space,
                                               i / 2 % 2 * spec->field_count + u->field + i / 4, 0),
                                     at));
        sum += sizes[0] * sizes[1];
    }
    return sum / derived->product;
}

bool sl_derived_find(const sl_result *run, const char *name, sl_derived *derived, sl_error *error) {
    const sl_case *spec = run->spec;
    sl_derived choices[MOST_CHOICES];
    const char *names[MOST_CHOICES + 1] = {NULL};
    int count = 0, chosen;
    for (int f = 0; f < spec->field_count; f++) {
        add_choice(choices, &count, SL_DERIVED_FIELD, f, spec->names[f], "");
        if (!spec->exact[f])
            continue;
        add_choice(choices, &count, SL_DERIVED_EXACT, f, spec->names[f], "_exact");
        add_choice(choices, &count, SL_DERIVED_ERROR, f, spec->names[f], "_error");
    }
    if (spec->has_flow)
        add_choice(choices, &count, SL_DERIVED_SPEED, 0, "speed", "");
    if (spec->has_flow)
        add_choice(choices, &count, SL_DERIVED_VORTICITY, 0, "vorticity", "");
    for (int i = 0; i < count; i++)
        names[i] = choices[i].name;
    if (!name)
        name = spec->scalar_count ? spec->scalars->name : "speed";
    name = sl_text_same(name, "velocity") ? "speed" : name;
    if (sl_names_choose(names, name, "field", &chosen, error)) {
        *derived = choices[chosen];
        return true;
    }
    if (sl_text_same(name, "wavemaker"))
        return prepare_wavemaker(run, derived, error);
    /* A word that is no variable either is reported as a field. */
    const bool is_word = !name[strcspn(name, "+-*/^()<>=?&| ")];
    sl_error unused = {0};
    *derived =
        (sl_derived){.kind = SL_DERIVED_FORMULA,
                     .formula = sl_field_formula_compile(run->pool, run->space, spec, name,
                                                         "--field", is_word ? &unused : error)};
    snprintf(derived->name, sizeof derived->name, "%s", name);
    return derived->formula || sl_fail_at(error, "%s", run->label);
}

bool sl_derived_load(sl_result *run, int snapshot, sl_derived *derived, sl_error *error) {
    if (!sl_result_load(run, snapshot))
        return false;
    if (derived->formula)
        return sl_field_formula_bind(derived->formula, run->fields, run->times[snapshot], error);
    if (derived->kind != SL_DERIVED_ERROR || derived->field != run->spec->pressure)
        return true;
    double *offsets = sl_new(run->pool, double, run->space->triangles);
    derived->offsets = offsets;
    return sl_pool_ok(run->pool, error) && sl_pressure_offsets(run, offsets, error);
}

static double computed_value(const sl_result *run, const sl_derived *derived, sl_location at) {
    const sl_space *space = run->space;
    const double *field = sl_result_field(run, derived->field);
    switch (derived->kind) {
    case SL_DERIVED_SPEED:
        return sl_norm((sl_vec){sl_field_value(space, field, at),
                                sl_field_value(space, field + space->size, at)});
    case SL_DERIVED_VORTICITY:
        return sl_field_gradient(space, field + space->size, at).x -
               sl_field_gradient(space, field, at).y;
    case SL_DERIVED_WAVEMAKER:
        return wavemaker_at(run, derived, at);
    case SL_DERIVED_EXACT:
        return 0;
    default:
        return sl_field_value(space, field, at) -
               (derived->offsets ? derived->offsets[at.triangle] : 0);
    }
}

bool sl_derived_values(const sl_result *run, const sl_derived *derived, size_t count,
                       const sl_location *at, double *values, sl_error *error) {
    if (derived->formula) {
        sl_field_formula_values(derived->formula, count, at, values);
        return true;
    }
    for (size_t i = 0; i < count; i++)
        values[i] = at[i].triangle < 0 ? NAN : computed_value(run, derived, at[i]);
    for (size_t first = 0;
         (derived->kind == SL_DERIVED_EXACT || derived->kind == SL_DERIVED_ERROR) && first < count;
         first += BATCH) {
        const size_t size = count - first < BATCH ? count - first : BATCH;
        sl_vec points[BATCH];
        double exact[BATCH];
        for (size_t i = 0; i < size; i++)
            points[i] = at[first + i].triangle < 0
                            ? sl_triangle_centroid(&run->mesh, 0)
                            : sl_triangle_point(&run->mesh, at[first + i].triangle,
                                                at[first + i].reference);
        if (!sl_formula_at(run->spec->exact[derived->field], size, points, run->times[run->loaded],
                           exact, error))
            return false;
        for (size_t i = 0; i < size; i++)
            values[first + i] += derived->kind == SL_DERIVED_EXACT ? exact[i] : -exact[i];
    }
    return true;
}
