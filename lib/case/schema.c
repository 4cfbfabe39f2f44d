/* Which sections and keys a case file may have. */
#include "case/case.h"

#include "base/text.h"

#include <string.h>

enum {
    WIND = 1 << SL_ADVECTION_DIFFUSION,
    HEAT = 1 << SL_BOUSSINESQ,
    FLOW = 1 << SL_NAVIER_STOKES | HEAT,
    SCALAR = WIND | HEAT,
    ANY = WIND | FLOW,
    FREE = 1 << 3, /* may change when a run is resumed */
    MOST_KEYS = 12,
};

typedef struct {
    const char *name;
    int use;
} key;

static const struct {
    const char *kind;
    bool named;
    key keys[MOST_KEYS]; /* none for the constants */
} schema[] = {
    {"model",
     false,
     {{"equations", ANY},
      {"viscosity", FLOW},
      {"diffusivity", SCALAR},
      {"gravity", FLOW},
      {"expansion", HEAT},
      {"reference_temperature", HEAT}}},
    {"constants", false, {{0}}},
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
      {"steady", ANY | FREE}}},
    {"initial", false, {{"u", FLOW}, {"v", FLOW}, {"theta", HEAT}, {"c", WIND}}},
    {"velocity", false, {{"u", WIND}, {"v", WIND}}},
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
      {"theta", HEAT},
      {"theta_flux", HEAT},
      {"c", WIND},
      {"c_flux", WIND}}},
    {"probe", true, {{"point", ANY}, {"boundary", ANY}}},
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

static int use_of(int kind, const char *name) {
    for (const key *k = schema[kind].keys; k->name; k++)
        if (sl_text_same(k->name, name))
            return k->use;
    return schema[kind].keys[0].name ? 0 : ANY;
}

static bool check_key(int kind, const char *name, int equations, sl_error *error) {
    const int use = use_of(kind, name), wanted = equations < 0 ? ANY : 1 << equations;
    if (use & wanted)
        return true;
    const char *names[MOST_KEYS] = {NULL};
    int count = 0;
    for (const key *k = schema[kind].keys; k->name; k++)
        if (k->use & wanted)
            names[count++] = k->name;
    if (use)
        sl_error_set(error, "the key '%s' of [%s] is not used with equations = %s", name,
                     schema[kind].kind, sl_equations_names[equations]);
    else
        sl_error_set(error, "unknown key '%.60s' in [%s]", name, schema[kind].kind);
    sl_names_suggest(names, name, error);
    return false;
}

bool sl_case_check_keys(const sl_ini *ini, int equations, sl_error *error) {
    for (int s = 0; s < ini->section_count; s++) {
        int kind;
        if (!find_kind(&ini->sections[s], &kind, error))
            return sl_fail_at(error, "%s", ini->sections[s].origin);
        for (int e = 0; e < ini->entry_count; e++)
            if (ini->entries[e].section == s &&
                !check_key(kind, ini->entries[e].key, equations, error))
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
        if (!(use_of(kind, entry->key) & FREE) &&
            !(other && same_but_for_spaces(entry->value, other->value)))
            return sl_fail(error,
                           "cannot resume: '%s' in [%s%s%s] has changed; leave out --resume to "
                           "start again, or use --from",
                           entry->key, section->kind, *section->name ? " " : "", section->name);
    }
    return true;
}

bool sl_case_check_resume(const sl_case *stored, const sl_case *spec, sl_error *error) {
    return check_kept(&spec->ini, &stored->ini, error) &&
           check_kept(&stored->ini, &spec->ini, error);
}
