#include "plot/scale.h"

#include <string.h>

#define SPOT 2e-3   /* of the pixels: so few may not take more of the scale than all the others */
#define SLIGHT 1e-2 /* of the scale: what passes an end by less is not marked */
enum { BINS = 1 << 14 };

bool sl_panels_share_scale(const sl_panel *a, const sl_panel *b) {
    const sl_derived_kind first = a->derived.kind == SL_DERIVED_EXACT ? SL_DERIVED_FIELD
                                                                      : a->derived.kind,
                          second = b->derived.kind == SL_DERIVED_EXACT ? SL_DERIVED_FIELD
                                                                       : b->derived.kind;
    return a->has_field && b->has_field && a->derived.field == b->derived.field &&
           first == second &&
           (first != SL_DERIVED_FORMULA || strcmp(a->derived.name, b->derived.name) == 0);
}

bool sl_range_is_diverging(const double range[2]) {
    return sl_min(-range[0], range[1]) > 0.4 * sl_max(-range[0], range[1]);
}

/* A carried field is bounded by its data, so its small spots are what there is to see. */
static bool may_be_singular(const sl_panel *panel) {
    const sl_derived *derived = &panel->derived;
    return derived->kind == SL_DERIVED_VORTICITY ||
           (derived->kind == SL_DERIVED_FORMULA &&
            sl_field_formula_may_be_singular(derived->formula)) ||
           (derived->kind == SL_DERIVED_FIELD && derived->field == panel->document->spec->pressure);
}

static void leave_out_spots(int count, const sl_panel *panels, const sl_panel *own, int pixels,
                            double range[2]) {
    const double width = (range[1] - range[0]) / BINS;
    double bins[BINS] = {0}, total = 0, inner[2];
    for (const sl_panel *panel = panels; panel < panels + count; panel++)
        for (int i = 0; sl_panels_share_scale(own, panel) && i < pixels; i++)
            if (!isnan(panel->pixels[i])) {
                bins[(int)sl_min(BINS - 1, (panel->pixels[i] - range[0]) / width)]++;
                total++;
            }
    for (int end = 0; end < 2; end++) {
        int passed = 0;
        double sum = 0;
        while ((sum += bins[end ? BINS - 1 - passed : passed]) < SPOT * total)
            passed++;
        inner[end] = range[end] + (end ? -width : width) * passed;
    }
    for (int end = 0; end < 2; end++)
        range[end] = fabs(range[end] - inner[end]) > inner[1] - inner[0] ? inner[end] : range[end];
}

bool sl_find_colour_scale(int count, const sl_panel *panels, const sl_panel *own,
                          const sl_canvas *canvas, const double given[2], sl_colour_scale *scale,
                          sl_error *error) {
    double whole[2] = {INFINITY, -INFINITY}, *range = scale->range;
    for (const sl_panel *panel = panels; panel < panels + count; panel++)
        for (int i = 0; sl_panels_share_scale(own, panel) && i < canvas->columns * canvas->rows;
             i++) {
            whole[0] = fmin(whole[0], panel->pixels[i]);
            whole[1] = fmax(whole[1], panel->pixels[i]);
        }
    if (whole[0] > whole[1])
        return sl_fail(error, "no part of the mesh is in the picture, or the field is nowhere "
                              "finite; check --window and --field");
    memcpy(range, whole, sizeof whole);
    if (isnormal((whole[1] - whole[0]) / BINS) && may_be_singular(own))
        leave_out_spots(count, panels, own, canvas->columns * canvas->rows, range);
    const double reach = sl_max(-range[0], range[1]), flat = range[1] - range[0] > 1e-5 * reach ? 0
                                                             : reach > 0 ? 1e-3 * reach
                                                                         : 1;
    const bool is_given = !isnan(given[0]), centred = sl_range_is_diverging(range);
    range[0] = is_given ? given[0] : centred ? -reach : range[0] - flat;
    range[1] = is_given ? given[1] : centred ? reach : range[1] + flat;
    for (int end = 0; end < 2; end++)
        scale->is_cut[end] =
            (end ? whole[1] - range[1] : range[0] - whole[0]) > SLIGHT * (range[1] - range[0]);
    return true;
}
