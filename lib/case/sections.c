#include "case/sections.h"

#include "base/text.h"
#include "case/parser.h"

#include <ctype.h>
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

/* A scalar hides a key of its name. */
static const char *unhidden(const sl_case *c, const char *key) {
    return sl_names_find(c->names, key) < 0 ? key : "";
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
    const sl_ini_entry *resistance =
        sl_values_number(in, unhidden(c, "resistance"), SL_NOT_NEGATIVE, &b->resistance);
    if (resistance && !b->has_pressure)
        sl_values_fail(in, resistance, "'resistance' is used only with flow = pressure");
    if (resistance && c->time.scheme->stages)
        sl_values_fail(in, resistance, "the scheme %s takes no 'resistance'; name no scheme",
                       c->time.scheme->name);
}

static void read_scalar_condition(sl_values *in, sl_case *c, const sl_unknown *scalar,
                                  sl_boundary_section *b) {
    char key[128];
    snprintf(key, sizeof key, "%s_flux", scalar->name);
    const sl_ini_entry *value = sl_values_formula(in, scalar->name, &b->values[scalar->field]);
    const sl_ini_entry *flux = read_law(in, c, key, &b->values[scalar->field]);
    snprintf(key, sizeof key, "%s_inflow", scalar->name);
    const sl_ini_entry *inflow = sl_values_formula(in, unhidden(c, key), &b->values[scalar->field]),
                       *later = inflow ? inflow : flux;
    if (!!value + !!flux + !!inflow > 1)
        sl_values_fail(in, later, "give '%s' or '%s', not both", value ? value->key : flux->key,
                       later->key);
    b->is_flux[scalar->field] = flux != NULL;
    b->is_inflow[scalar->field] = inflow != NULL;
}

static void read_rate(sl_values *in, const sl_case *c, sl_boundary_section *b) {
    const bool has_velocity = b->values[0] || b->values[1];
    const sl_ini_entry *rate = sl_values_formula(in, unhidden(c, "flow_rate"), &b->values[0]);
    if (!rate)
        return;
    for (int v = 0; v < SL_FIRST_FIELD; v++)
        if (v != SL_T && sl_formula_uses(b->values[0], v))
            sl_values_fail(in, rate,
                           "'flow_rate' is that of the whole inlet, so it may depend only on t");
    if (has_velocity || (b->flow != SL_VELOCITY && b->flow != SL_NO_FLOW_CONDITION))
        sl_values_fail(
            in, rate, "'flow_rate' is used only with flow = velocity, in the place of 'u' and 'v'");
    b->values[1] = b->values[0];
    b->has_rate = true;
    b->flow = SL_VELOCITY;
}

static void read_slip(sl_values *in, const sl_case *c, sl_boundary_section *b) {
    const sl_ini_entry *length =
        sl_values_number(in, unhidden(c, "slip_length"), SL_NOT_NEGATIVE, &b->slip_length);
    if (length && b->flow != SL_SLIP)
        sl_values_fail(in, length, "'slip_length' is used only with flow = slip");
    if (length && b->slip_length == 0)
        b->flow = SL_NO_SLIP;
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
    if (c->has_flow) {
        read_rate(in, c, b);
        read_slip(in, c, b);
    }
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
    const sl_ini_entry *boundary = sl_values_entry(in, "boundary"),
                       *surface = sl_values_entry(in, "surface");
    const bool is_point = sl_values_pair(in, "point", point);
    probe->integral = read_for_later(in, "integral");
    probe->line = sl_values_list(in, "line", 4, probe->ends);
    const int places = is_point + !!boundary + !!probe->line + !!surface;
    if (places > 1 || (probe->integral ? is_point : !places || surface))
        sl_values_fail(in, NULL,
                       "a probe needs either 'point = X, Y' or 'boundary = NAME' or 'line = X0, "
                       "Y0, X1, Y1' or 'integral = FORMULA'; "
                       "an integral may have a boundary, a line or a 'surface'");
    probe->boundary = boundary ? boundary->value : NULL;
    probe->surface = surface ? surface->value : NULL;
    probe->point = (sl_vec){point[0], point[1]};
}

void sl_read_named_sections(sl_values *in, sl_case *c) {
    for (in->section = 0; in->section < in->ini->section_count; in->section++) {
        const sl_ini_section *section = &in->ini->sections[in->section];
        if (sl_text_same(section->kind, "boundary")) {
            c->boundaries[c->boundary_count] =
                (sl_boundary_section){.name = section->name, .origin = section->origin};
            in->has_normal = true;
            read_boundary(in, c, &c->boundaries[c->boundary_count++]);
            in->has_normal = false;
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

static void read_averaged(sl_values *in, sl_case *c, const sl_ini_entry *entry) {
    bool is_plain = isalpha((unsigned char)*entry->key) && strlen(entry->key) <= SL_MAX_NAME;
    for (const char *letter = entry->key; *letter; letter++)
        is_plain &= isalnum((unsigned char)*letter) || *letter == '_';
    if (!is_plain || sl_names_find(c->names, entry->key) >= 0)
        sl_values_fail(
            in, entry,
            "'%.60s' cannot name a mean; use up to %d letters, digits and _, and no field's name",
            entry->key, SL_MAX_NAME);
    if (c->formula_count == SL_MAX_AVERAGED)
        sl_values_fail(in, entry, "more than %d formulas are averaged", SL_MAX_AVERAGED);
    if (in->failed)
        return;
    c->averaged[c->formula_count++] = read_for_later(in, entry->key);
    c->stored[c->stored_count++] = sl_pool_format(c->scope.pool, "%s_mean", entry->key);
}

void sl_read_average(sl_values *in, sl_case *c) {
    in->section = sl_ini_find_section(in->ini, "average", "");
    c->averages = in->section >= 0;
    if (c->averages && c->time.accelerate)
        sl_values_fail(
            in, NULL, "[average] needs a physical time; leave it out, or set time.accelerate = no");
    c->average_start = -INFINITY;
    const sl_ini_entry *start = sl_values_number(in, "start", SL_ANY_NUMBER, &c->average_start);
    c->stored_count = (c->averages ? 3 : 1) * c->field_count;
    for (int i = 0; i < c->stored_count; i++)
        c->stored[i] =
            sl_pool_format(c->scope.pool, "%s%s", c->names[i % c->field_count],
                           (const char *[]){"", "_mean", "_variance"}[i / c->field_count]);
    for (const sl_ini_entry *entry = in->ini->entries;
         entry < in->ini->entries + in->ini->entry_count; entry++)
        if (entry->section == in->section && entry != start)
            read_averaged(in, c, entry);
    c->has_wall_means = c->averages && c->has_flow;
    for (int i = 0; c->has_wall_means && i < 2; i++)
        c->stored[c->stored_count++] = i ? "wall-shear-size" : "wall-shear";
    in->failed = in->failed || !sl_pool_ok(c->scope.pool, in->error);
}

void sl_case_drop_wall_means(sl_case *spec) {
    spec->stored_count -= 2 * spec->has_wall_means;
    spec->stored[spec->stored_count] = NULL;
    spec->has_wall_means = false;
}
