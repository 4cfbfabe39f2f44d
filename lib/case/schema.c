/* Which sections and keys a case file may have. */
#include "case/case.h"

#include "base/text.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum {
    WIND = 1 << SL_ADVECTION_DIFFUSION,
    HEAT = 1 << SL_BOUSSINESQ,
    FLOW = 1 << SL_NAVIER_STOKES | HEAT,
    SCALAR = WIND | HEAT,
    ANY = WIND | FLOW,
    FREE = 1 << 3, /* may change when a run is resumed */
    MOST_KEYS = 16,
};

typedef struct {
    const char *name;
    int use;
} key;

static const struct {
    const char *kind;
    bool named;
    key keys[MOST_KEYS]; /* none where the user names them */
} schema[] = {
    {"model",
     false,
     {{"equations", ANY},
      {"viscosity", FLOW},
      {"diffusivity", SCALAR},
      {"gravity", FLOW},
      {"bulk_velocity", FLOW},
      {"expansion", HEAT},
      {"reference_temperature", HEAT}}},
    {"constants", false, {{0}}},
    {"scalar",
     true,
     {{"diffusivity", ANY},
      {"expansion", FLOW},
      {"reference", FLOW},
      {"bounds", ANY},
      {"conserve", ANY}}},
    {"solid", true, {{"diffusivity", ANY}, {"capacity", ANY}, {"source", ANY}}},
    {"time",
     false,
     {{"scheme", ANY},
      {"start", ANY},
      {"end", ANY | FREE},
      {"dt", ANY | FREE},
      {"steps", ANY | FREE},
      {"cfl", ANY | FREE},
      {"accuracy", ANY | FREE},
      {"dt_max", ANY | FREE},
      {"steady", ANY | FREE},
      {"accelerate", ANY | FREE}}},
    {"initial", false, {{"u", FLOW}, {"v", FLOW}, {"theta", HEAT}, {"c", WIND}}},
    {"velocity", false, {{"u", WIND}, {"v", WIND}, {"from", WIND}}},
    {"source", false, {{"u", FLOW}, {"v", FLOW}, {"theta", HEAT}, {"c", WIND}}},
    {"exact",
     false,
     {{"u", FLOW | FREE},
      {"v", FLOW | FREE},
      {"p", FLOW | FREE},
      {"theta", HEAT | FREE},
      {"c", WIND | FREE},
      {"region", ANY | FREE}}},
    {"boundary",
     true,
     {{"flow", FLOW},
      {"u", FLOW},
      {"v", FLOW},
      {"p", FLOW},
      {"total_pressure", FLOW},
      {"flow_rate", FLOW},
      {"slip_length", FLOW},
      {"resistance", FLOW},
      {"theta", HEAT},
      {"theta_flux", HEAT},
      {"theta_inflow", HEAT},
      {"c", WIND},
      {"c_flux", WIND},
      {"c_inflow", WIND}}},
    {"data", true, {{"file", ANY}, {"columns", ANY}, {"values", ANY}, {"interpolation", ANY}}},
    {"probe",
     true,
     {{"point", ANY}, {"boundary", ANY}, {"line", ANY}, {"surface", ANY}, {"integral", ANY}}},
    {"figure",
     true,
     {{"value", ANY | FREE},
      {"where", ANY | FREE},
      {"wall", ANY | FREE},
      {"line", ANY | FREE},
      {"error", ANY | FREE},
      {"mode", ANY | FREE}}},
    {"average", false, {{0}}},
    {"output", false, {{"every", ANY | FREE}, {"checkpoint_seconds", ANY | FREE}}},
    {"numerics",
     false,
     {{"transport", ANY},
      {"solver", ANY | FREE},
      {"tolerance", ANY | FREE},
      {"max_iterations", ANY | FREE},
      {"bounds", SCALAR},
      {"conserve", SCALAR}}},
};

enum { KINDS = sizeof schema / sizeof *schema };

static bool find_kind(const sl_ini_section *section, int *kind, sl_error *error) {
    const char *names[KINDS + 1] = {NULL};
    for (int k = 0; k < KINDS; k++)
        names[k] = schema[k].kind;
    if (!sl_names_choose(names, section->kind, "section", kind, error))
        return false;
    if (schema[*kind].named == (*section->name != '\0'))
        return true;
    return schema[*kind].named
               ? sl_fail(error, "[%s] needs a name, as in [%s inlet]", names[*kind], names[*kind])
               : sl_fail(error, "[%s] takes no name", names[*kind]);
}

/* The sections that take the temperature take each named scalar in the same way. */
static const char *as_temperature(const sl_ini *ini, const char *name) {
    static const char *const alike[] = {"theta", "theta_flux", "theta_inflow"};
    for (size_t k = 0; k < sizeof alike / sizeof *alike; k++)
        for (int s = 0; s < ini->section_count; s++) {
            char wanted[2 * SL_MAX_NAME];
            snprintf(wanted, sizeof wanted, "%s%s", ini->sections[s].name,
                     alike[k] + strlen("theta"));
            if (sl_text_same(ini->sections[s].kind, "scalar") && sl_text_same(wanted, name))
                return alike[k];
        }
    return NULL;
}

static int use_of(const sl_ini *ini, int kind, const char *name) {
    const char *alike = as_temperature(ini, name);
    for (const key *k = schema[kind].keys; alike && k->name; k++)
        if (strcmp(k->name, alike) == 0)
            return k->use | ANY;
    for (const key *k = schema[kind].keys; k->name; k++)
        if (sl_text_same(k->name, name))
            return k->use;
    return schema[kind].keys[0].name ? 0 : ANY;
}

static bool check_key(const sl_ini *ini, int kind, const char *name, int equations,
                      sl_error *error) {
    const int use = use_of(ini, kind, name), wanted = equations < 0 ? ANY : 1 << equations;
    if (use & wanted)
        return true;
    const char *names[MOST_KEYS + SL_MAX_UNKNOWNS] = {NULL};
    int count = 0;
    for (const key *k = schema[kind].keys; k->name; k++)
        if (k->use & wanted)
            names[count++] = k->name;
    for (int s = 0; s < ini->section_count; s++)
        if (sl_text_same(ini->sections[s].kind, "scalar") &&
            use_of(ini, kind, ini->sections[s].name) && count + 1 < MOST_KEYS + SL_MAX_UNKNOWNS)
            names[count++] = ini->sections[s].name;
    if (use)
        sl_error_set(error, "the key '%s' of [%s] is not used with equations = %s", name,
                     schema[kind].kind, sl_equations_names[equations]);
    else
        sl_error_set(error, "unknown key '%.60s' in [%s]", name, schema[kind].kind);
    sl_names_suggest(names, name, error);
    return false;
}

/* A scalar's name becomes a key, a variable, a column and an array of the document. */
static bool check_scalar_name(const sl_ini *ini, const char *name, sl_error *error) {
    static const char *const taken[] = {"x",
                                        "y",
                                        "t",
                                        "u",
                                        "v",
                                        "p",
                                        "c",
                                        "theta",
                                        "pi",
                                        "velocity",
                                        "speed",
                                        "vorticity",
                                        "stream",
                                        "shear",
                                        "flow",
                                        "region",
                                        "total_pressure",
                                        "scalar",
                                        "volume",
                                        "mesh",
                                        "dual",
                                        NULL},
                             *const endings[] = {"_x",        "_y",     "_flux",  "_mean", "_rms",
                                                 "_variance", "_exact", "_error", NULL};
    bool plain = isalpha((unsigned char)*name) && strlen(name) <= SL_MAX_NAME,
         is_taken = sl_names_find(taken, name) >= 0;
    for (const char *c = name; *c; c++)
        plain &= isalnum((unsigned char)*c) || *c == '_';
    for (int e = 0; endings[e]; e++)
        is_taken |= sl_text_ends(name, endings[e]);
    for (int s = 0; s < ini->section_count; s++)
        if (sl_text_same(ini->sections[s].kind, "scalar") && ini->sections[s].name != name &&
            sl_text_same(ini->sections[s].name, name))
            return sl_fail(
                error, "'%.60s' differs from another scalar only in letter case, which keys ignore",
                name);
    if (!plain)
        return sl_fail(error, "'%.60s' cannot name a scalar; use up to %d letters, digits and _",
                       name, SL_MAX_NAME);
    if (sl_ini_find(ini, sl_ini_find_section(ini, "constants", ""), name))
        return sl_fail(error, "a constant has the name '%s' already; choose another", name);
    return !is_taken ||
           sl_fail(error, "the name '%s' is built in, in any letter case; choose another", name);
}

bool sl_case_check_keys(const sl_ini *ini, int equations, sl_error *error) {
    for (int s = 0, scalars = 0; s < ini->section_count; s++)
        if (sl_text_same(ini->sections[s].kind, "scalar") && *ini->sections[s].name &&
            !(++scalars > SL_MAX_UNKNOWNS - 2
                  ? sl_fail(error, "more than %d named scalars", SL_MAX_UNKNOWNS - 2)
                  : check_scalar_name(ini, ini->sections[s].name, error)))
            return sl_fail_at(error, "%s", ini->sections[s].origin);
    for (int s = 0; s < ini->section_count; s++) {
        int kind;
        if (!find_kind(&ini->sections[s], &kind, error))
            return sl_fail_at(error, "%s", ini->sections[s].origin);
        for (int e = 0; e < ini->entry_count; e++)
            if (ini->entries[e].section == s &&
                !check_key(ini, kind, ini->entries[e].key, equations, error))
                return sl_fail_at(error, "%s", ini->entries[e].origin);
    }
    return true;
}

static bool same_but_for_spaces(const char *a, const char *b) {
    for (;; a++, b++) {
        a += strspn(a, " \t");
        b += strspn(b, " \t");
        if (*a != *b || !*a)
            return *a == *b;
    }
}

static bool check_kept(const sl_ini *from, const sl_ini *in, sl_error *error) {
    for (int e = 0; e < from->entry_count; e++) {
        const sl_ini_entry *entry = &from->entries[e];
        const sl_ini_section *section = &from->sections[entry->section];
        const sl_ini_entry *other =
            sl_ini_find(in, sl_ini_find_section(in, section->kind, section->name), entry->key);
        int kind;
        if (!find_kind(section, &kind, error))
            return false;
        if (!(use_of(from, kind, entry->key) & FREE) &&
            !(other && same_but_for_spaces(entry->value, other->value)))
            return sl_fail(error,
                           "cannot resume: '%s' in [%s%s%s] has changed; leave out --resume to "
                           "start again, or use --from",
                           entry->key, section->kind, *section->name ? " " : "", section->name);
    }
    return true;
}

bool sl_case_check_resume(const sl_case *stored, const sl_case *spec, sl_error *error) {
    if (spec->averages != stored->averages)
        return sl_fail(error, "cannot resume: [average] has changed; leave out --resume to start "
                              "again, or use --from");
    return check_kept(&spec->ini, &stored->ini, error) &&
           check_kept(&stored->ini, &spec->ini, error);
}
