#include "case/sections.h"

#include "base/text.h"
#include "case/parser.h"

#include <stdio.h>
#include <string.h>

/* With a constant U, the name u is that constant. */
static const sl_ini_entry *read_law(sl_values *in, sl_case *c, const char *key,
                                    const sl_formula **formula) {
    const sl_ini_entry *entry = sl_values_law(in, key, formula);
    const char *rest = entry ? entry->value : "";
    for (const sl_definition *named; (named = sl_next_definition(&c->scope, &rest));) {
        const int f = sl_names_find(c->names, named->name);
        if (f >= 0 && f < c->carried &&
            strncmp(rest - strlen(named->name), named->name, strlen(named->name)) != 0)
            c->doubtful = entry;
    }
    return entry;
}

static void read_pressure(sl_values *in, const sl_case *c, sl_boundary_section *b) {
    const sl_ini_entry *plain = sl_values_formula(in, "p", &b->values[c->pressure]),
                       *total = sl_values_formula(in, "total_pressure", &b->values[c->pressure]);
    if (plain && total)
        sl_values_fail(in, total, "give 'p' or 'total_pressure', not both");
    if ((plain || total) && !b->has_pressure)
        sl_values_fail(in, total ? total : plain, "'%s' is used only with flow = pressure",
                       total ? total->key : plain->key);
    b->is_total = total != NULL;
}

static void read_scalar_condition(sl_values *in, sl_case *c, const sl_unknown *scalar,
                                  sl_boundary_section *b) {
    char key[128];
    snprintf(key, sizeof key, "%s_flux", scalar->name);
    const sl_ini_entry *value = sl_values_formula(in, scalar->name, &b->values[scalar->field]);
    const sl_ini_entry *flux = read_law(in, c, key, &b->values[scalar->field]);
    if (value && flux)
        sl_values_fail(in, flux, "give '%s' or '%s', not both", value->key, flux->key);
    b->is_flux[scalar->field] = flux != NULL;
}

static void read_boundary(sl_values *in, sl_case *c, sl_boundary_section *b) {
    static const char *const conditions[] = {"no-slip", "slip",     "velocity",
                                             "outflow", "pressure", NULL};
    int flow = SL_NO_FLOW_CONDITION;
    b->has_pressure = sl_values_choice(in, "flow", conditions, &flow) && flow > SL_OUTFLOW;
    flow = b->has_pressure ? SL_OUTFLOW : flow;
    if (c->has_flow)
        read_pressure(in, c, b);
    for (int d = 0; c->has_flow && d < 2; d++) {
        const sl_ini_entry *entry = sl_values_formula(in, c->names[d], &b->values[d]);
        if (entry && flow == SL_NO_FLOW_CONDITION)
            flow = SL_VELOCITY;
        if (entry && flow != SL_VELOCITY)
            sl_values_fail(in, entry, "'%s' is used only with flow = velocity", entry->key);
    }
    b->flow = (sl_flow_condition)flow;
    for (int s = 0; s < c->scalar_count; s++)
        read_scalar_condition(in, c, &c->scalars[s], b);
}

/* A formula of a result, which is compiled when there is one. */
static const sl_ini_entry *read_for_later(sl_values *in, const char *key) {
    const sl_ini_entry *entry = sl_values_entry(in, key);
    const char *rest = entry ? entry->value : "";
    for (sl_definition *named; (named = sl_next_definition(in->scope, &rest));)
        named->used = true;
    return entry;
}

static void read_figure(sl_values *in, sl_figure_section *figure) {
    figure->value = read_for_later(in, "value");
    figure->where = read_for_later(in, "where");
    figure->wall = sl_values_entry(in, "wall");
    figure->line = sl_values_list(in, "line", 4, figure->ends);
    sl_values_number(in, "error", SL_POSITIVE, &figure->error);
    double mode = 0;
    const sl_ini_entry *entry = sl_values_number(in, "mode", SL_COUNT, &mode);
    figure->mode = (int)mode;
    if (entry && (figure->wall || figure->line || figure->where))
        sl_values_fail(in, entry,
                       "a figure of a mode takes only 'value', of growth and omega, and 'error'");
    if (!figure->value)
        sl_values_fail(in, NULL, "a figure needs a value, as in 'value = peak(body_force_x)'");
    if (figure->wall && figure->line)
        sl_values_fail(in, figure->line, "a figure is along a wall or along a line, not both");
    if (strchr(figure->name, '\t'))
        sl_values_fail(in, NULL, "a figure's name cannot hold a tab");
}

static void read_probe(sl_values *in, sl_probe_section *probe) {
    double point[2] = {0, 0};
    const sl_ini_entry *boundary = sl_values_entry(in, "boundary");
    probe->integral = read_for_later(in, "integral");
    if (!!sl_values_pair(in, "point", point) + !!boundary + !!probe->integral != 1)
        sl_values_fail(
            in, NULL,
            "a probe needs either 'point = X, Y' or 'boundary = NAME' or 'integral = FORMULA'");
    probe->boundary = boundary ? boundary->value : NULL;
    probe->point = (sl_vec){point[0], point[1]};
}

void sl_read_named_sections(sl_values *in, sl_case *c) {
    for (in->section = 0; in->section < in->ini->section_count; in->section++) {
        const sl_ini_section *section = &in->ini->sections[in->section];
        if (sl_text_same(section->kind, "boundary")) {
            c->boundaries[c->boundary_count] =
                (sl_boundary_section){.name = section->name, .origin = section->origin};
            read_boundary(in, c, &c->boundaries[c->boundary_count++]);
        } else if (sl_text_same(section->kind, "probe")) {
            c->probes[c->probe_count] =
                (sl_probe_section){.name = section->name, .origin = section->origin};
            read_probe(in, &c->probes[c->probe_count++]);
        } else if (sl_text_same(section->kind, "figure")) {
            c->figures[c->figure_count].name = section->name;
            read_figure(in, &c->figures[c->figure_count++]);
        }
    }
}

void sl_read_sources(sl_values *in, sl_case *c) {
    in->section = sl_ini_find_section(in->ini, "source", "");
    for (int f = 0; f < c->carried; f++)
        read_law(in, c, c->names[f], &c->source[f]);
}
