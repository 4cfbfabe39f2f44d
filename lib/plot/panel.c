#include "plot/panel.h"

#include "mesh/curve.h"
#include "space/field.h"

enum { ARROWS = 500 };

/* Columns and rows count from the middle of the first pixel. */
static sl_vec place_of(const sl_canvas *canvas, double column, double row) {
    const sl_vec size = sl_sub(canvas->box.high, canvas->box.low);
    return sl_add(canvas->box.low, (sl_vec){size.x * (column + 0.5) / canvas->columns,
                                            size.y * (row + 0.5) / canvas->rows});
}

static bool sample_arrows(sl_panel *panel, const sl_canvas *canvas, const sl_locator *locator,
                          sl_error *error) {
    const sl_result *run = panel->document;
    const double spacing = sqrt((double)canvas->columns * canvas->rows / ARROWS);
    const sl_canvas grid = {canvas->box, (int)ceil(canvas->columns / spacing),
                            (int)ceil(canvas->rows / spacing)};
    if (!run->spec->has_flow)
        return sl_fail(error, "%s: --arrows needs a run that solves for the flow", run->label);
    panel->arrow_spacing = (canvas->box.high.x - canvas->box.low.x) / grid.columns;
    panel->arrow_places = sl_new(run->pool, sl_vec, grid.columns * grid.rows);
    panel->arrow_velocities = sl_new(run->pool, sl_vec, grid.columns * grid.rows);
    if (!sl_pool_ok(run->pool, error))
        return false;
    for (int row = 0; row < grid.rows; row++)
        for (int column = 0; column < grid.columns; column++) {
            sl_location at;
            if (!sl_locate(locator, place_of(&grid, column, row), &at))
                continue;
            panel->arrow_places[panel->arrow_count] = place_of(&grid, column, row);
            panel->arrow_velocities[panel->arrow_count++] =
                (sl_vec){sl_field_value(run->space, sl_result_field(run, 0), at),
                         sl_field_value(run->space, sl_result_field(run, 1), at)};
        }
    return true;
}

static bool sample_pixels(const sl_panel *panel, const sl_canvas *canvas, const sl_locator *locator,
                          const sl_derived *stream, sl_location *at, sl_error *error) {
    const size_t width = (size_t)canvas->columns;
    for (int row = 0; row < canvas->rows; row++) {
        for (int column = 0; column < canvas->columns; column++)
            if (!sl_locate(locator, place_of(canvas, column, row), &at[column]))
                at[column].triangle = -1;
        if (!sl_derived_values(panel->document, &panel->derived, width, at,
                               panel->pixels + row * canvas->columns, error) ||
            (stream && !sl_derived_values(panel->document, stream, width, at,
                                          panel->stream + row * canvas->columns, error)))
            return false;
        for (int column = 0; stream && column < canvas->columns; column++)
            if (at[column].triangle >= 0 && panel->solids[at[column].triangle])
                panel->stream[row * canvas->columns + column] = NAN;
    }
    for (int i = 0; i < canvas->columns * canvas->rows; i++)
        panel->pixels[i] = isfinite(panel->pixels[i]) ? panel->pixels[i] : NAN;
    return true;
}

static bool mark_solids(sl_panel *panel, sl_error *error) {
    const sl_result *run = panel->document;
    panel->solids = sl_new(run->pool, int, run->mesh.triangle_count);
    for (int i = 0, s; panel->solids && i < run->spec->solid_count; i++) {
        if (!sl_mesh_find_surface(&run->mesh, run->spec->solids[i].name, &s, error))
            return false;
        for (int k = 0; k < run->mesh.surfaces[s].side_count; k++)
            panel->solids[run->mesh.surfaces[s].sides[k] / 3] = 1 + i;
    }
    return sl_pool_ok(run->pool, error);
}

bool sl_panel_sample(sl_panel *panel, const sl_canvas *canvas, bool arrows, bool streamlines,
                     sl_error *error) {
    sl_result *run = panel->document;
    if (streamlines && !run->spec->has_flow)
        return sl_fail(error, "%s: --streamlines needs a run that solves for the flow", run->label);
    sl_pool scratch = {0};
    sl_location *at = sl_new(&scratch, sl_location, canvas->columns);
    sl_locator locator;
    sl_case plain = *run->spec;
    plain.scope.definition_count = 0; /* so that no constant hides the name */
    sl_derived stream = {.kind = SL_DERIVED_FORMULA,
                         .formula = streamlines
                                        ? sl_field_formula_compile(&scratch, run->space, &plain,
                                                                   "stream", "--streamlines", error)
                                        : NULL};
    panel->pixels = sl_new(run->pool, double, canvas->columns * canvas->rows);
    panel->stream = streamlines ? sl_new(run->pool, double, canvas->columns * canvas->rows) : NULL;
    const bool ok =
        mark_solids(panel, error) && sl_locator_create(&scratch, &run->mesh, &locator, error) &&
        sl_derived_load(run, panel->snapshot, &panel->derived, error) &&
        (!streamlines ||
         (stream.formula && sl_derived_load(run, panel->snapshot, &stream, error))) &&
        sample_pixels(panel, canvas, &locator, streamlines ? &stream : NULL, at, error) &&
        (!arrows || sample_arrows(panel, canvas, &locator, error));
    sl_pool_destroy(&scratch);
    return ok;
}

void sl_panel_put_pixels(const sl_panel *panel, const sl_canvas *canvas, FILE *stream) {
    for (int i = 0; i < canvas->columns * canvas->rows; i++)
        fprintf(stream, "%.7g%c", panel->pixels[i], (i + 1) % canvas->columns ? ' ' : '\n');
}

static void put_line(sl_vec from, sl_vec to, FILE *stream) {
    fprintf(stream, "%.12g %.12g %.6g %.6g\n", from.x, from.y, to.x - from.x, to.y - from.y);
}

/* Marching squares on the pixels. */
void sl_put_contour(const double *pixels, const sl_canvas *canvas, double level, const int *marks,
                    int mark, FILE *stream) {
    static const int corners[5][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}};
    for (int row = 0; row + 1 < canvas->rows; row++)
        for (int column = 0; column + 1 < canvas->columns; column++) {
            sl_vec crossings[4];
            int count = 0;
            bool is_marked = !marks;
            for (int k = 0; marks && k < 4; k++)
                is_marked |=
                    marks[(row + corners[k][1]) * canvas->columns + column + corners[k][0]] == mark;
            for (int k = 0; is_marked && k < 4; k++) {
                const int *a = corners[k], *b = corners[k + 1];
                const double from = pixels[(row + a[1]) * canvas->columns + column + a[0]] - level,
                             to = pixels[(row + b[1]) * canvas->columns + column + b[0]] - level;
                if (!isnan(from + to) && (from < 0) != (to < 0))
                    crossings[count++] =
                        sl_mix(place_of(canvas, column + a[0], row + a[1]),
                               place_of(canvas, column + b[0], row + b[1]), from / (from - to));
            }
            for (int k = 0; k + 1 < count; k += 2)
                put_line(crossings[k], crossings[k + 1], stream);
        }
}

void sl_panel_put_contours(const double *pixels, const sl_canvas *canvas, const double range[2],
                           int count, FILE *stream) {
    for (int i = 0; i < count; i++)
        sl_put_contour(pixels, canvas, range[0] + (range[1] - range[0]) * (i + 0.5) / count, NULL,
                       0, stream);
}

void sl_panel_put_arrows(const sl_panel *panel, double greatest_speed, FILE *stream) {
    for (int i = 0; greatest_speed > 0 && i < panel->arrow_count; i++) {
        const sl_vec half =
            sl_scale(0.48 * panel->arrow_spacing / greatest_speed, panel->arrow_velocities[i]);
        put_line(sl_sub(panel->arrow_places[i], half), sl_add(panel->arrow_places[i], half),
                 stream);
    }
}

static void put_side(const sl_mesh *mesh, int side, FILE *stream) {
    const int parts = sl_side_curve(mesh, side) ? 16 : 1;
    for (int i = 0; i < parts; i++)
        put_line(sl_curve_point(mesh, side, (double)i / parts),
                 sl_curve_point(mesh, side, (i + 1.0) / parts), stream);
}

void sl_panel_put_mesh(const sl_panel *panel, sl_mesh_lines which, FILE *stream) {
    const sl_mesh *mesh = &panel->document->mesh;
    for (int side = 0; side < sl_side_count(mesh); side++) {
        const bool outer =
            mesh->across[side] == SL_NO_SIDE || sl_side_is_periodic(mesh, side) ||
            (panel->solids && panel->solids[side / 3] != panel->solids[mesh->across[side] / 3]);
        if (which == SL_DUAL_GRID)
            put_line(sl_side_start(mesh, side), sl_triangle_centroid(mesh, side / 3), stream);
        else if (which == SL_OUTLINE ? outer : !outer && mesh->across[side] > side)
            put_side(mesh, side, stream);
    }
}
