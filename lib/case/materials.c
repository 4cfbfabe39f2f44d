#include "case/materials.h"

#include "base/text.h"

void sl_read_diffusivity(sl_values *in, const char *key, sl_unknown *unknown) {
    const sl_formula *law = NULL;
    double value;
    in->has_shear = true;
    const sl_ini_entry *entry = sl_values_law(in, key, &law);
    in->has_shear = false;
    if (entry && sl_formula_constant(law, &value)) {
        sl_values_number(in, key, SL_NOT_NEGATIVE, &unknown->diffusivity);
    } else if (entry) {
        unknown->law = law;
        unknown->diffusivity = 1;
    }
}

static void read_solid(sl_values *in, const sl_case *c, sl_solid *solid) {
    if (c->scalar_count == 0 || c->scalars->named)
        sl_values_fail(in, NULL,
                       "a solid conducts theta or c, so it needs the equations boussinesq or "
                       "advection-diffusion");
    solid->capacity = 1;
    sl_values_number(in, "capacity", SL_POSITIVE, &solid->capacity);
    sl_values_law(in, "source", &solid->source);
    const sl_ini_entry *entry = sl_values_law(in, "diffusivity", &solid->diffusivity);
    double value;
    if (!entry)
        sl_values_fail(in, NULL, "[solid %s] needs a 'diffusivity'", solid->name);
    else if (sl_formula_constant(solid->diffusivity, &value))
        sl_values_number(in, "diffusivity", SL_POSITIVE, &value);
    for (int f = 0; !in->failed && f < c->carried; f++)
        for (int i = 0; f != c->scalars->field && i < 2; i++)
            if (sl_formula_uses(i ? solid->source : solid->diffusivity, SL_FIRST_FIELD + f))
                sl_values_fail(in, i ? sl_values_entry(in, "source") : entry,
                               "a solid has no field but %s", c->scalars->name);
}

void sl_read_solids(sl_values *in, sl_case *c) {
    for (in->section = 0; in->section < in->ini->section_count; in->section++) {
        const sl_ini_section *section = &in->ini->sections[in->section];
        if (!sl_text_same(section->kind, "solid"))
            continue;
        c->solids[c->solid_count] = (sl_solid){.name = section->name, .origin = section->origin};
        read_solid(in, c, &c->solids[c->solid_count++]);
    }
}

void sl_check_materials(sl_values *in, sl_case *c) {
    static const char *const need = "a solid, or a viscosity or diffusivity that varies, needs";
    bool varies = false;
    for (int u = 0; u < c->unknown_count; u++)
        varies |= sl_case_varies(c, &c->unknowns[u]);
    if (!varies)
        return;
    in->section = sl_ini_find_section(in->ini, "numerics", "");
    if (c->numerics.transport != SL_UPWIND && sl_values_entry(in, "transport"))
        sl_values_fail(in, sl_values_entry(in, "transport"),
                       "%s transport = upwind; leave this out", need);
    for (int s = 0; c->solid_count && s < c->scalar_count; s++)
        if (c->scalars[s].conserved || c->scalars[s].bounded)
            sl_values_fail(in, NULL, "'bounds' and 'conserve' do not go with a solid, as at %s",
                           c->solids->origin);
    in->section = sl_ini_find_section(in->ini, "time", "");
    if (c->time.scheme->stages)
        sl_values_fail(in, sl_values_entry(in, "scheme"), "%s auto or a bdf scheme", need);
    c->numerics.transport = SL_UPWIND;
    c->numerics.solver.tolerance = c->numerics.tolerance;
}
