#include "plot/field.h"

#include "base/text.h"
#include "plot/eddies.h"
#include "plot/scale.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_PANELS = 64, MOST_IN_FILM = 2000 };

/* Lengths are in points. */
#define LEFT 64.0
#define BOTTOM 48.0
#define RIGHT 104.0
#define HEADING 26.0
#define GAP 26.0
#define THINNEST 6.0 /* the ratio of a panel's sides */

typedef struct {
    const sl_script *script;
    sl_field_request request;
    int count, documents, columns, rows;
    sl_panel panels[MOST_PANELS]; /* of one frame */
    int total;
    sl_panel *all; /* [panel][frame] */
    sl_canvas canvas;
    sl_vec panel_size, size;
    sl_colour_scale scales[MOST_PANELS];
    double stream_range[2], greatest_speed;
    int *work; /* for the eddies */
    bool has_field, several_scales;
} figure;

static double column_pitch(const figure *f) {
    return f->panel_size.x + (f->several_scales ? RIGHT : GAP);
}

static bool add_panel(figure *f, sl_panel panel, sl_error *error) {
    const int most = f->script->is_film ? MOST_IN_FILM : MOST_PANELS;
    if (f->total == most)
        return sl_fail(error, "that would be more than %d panels; choose some with --time", most);
    f->all[f->total++] = panel;
    f->has_field |= panel.has_field;
    f->several_scales |= panel.has_field && !sl_panels_share_scale(&f->all[0], &panel);
    return true;
}

static bool add_panels(figure *f, sl_result *document, const char *field, sl_error *error) {
    sl_panel panel = {.document = document};
    const bool dual = field && sl_text_same(field, "dual");
    if (dual || (field ? sl_text_same(field, "mesh") : document->contents != SL_HAS_RUN)) {
        f->request.mesh = true;
        f->request.dual |= dual;
        return add_panel(f, panel, error);
    }
    if (document->contents != SL_HAS_RUN)
        return sl_fail(error,
                       "%s: this document holds no run, so it has no field '%.60s'; pass it "
                       "through sl-run first",
                       document->label, field);
    panel.has_field = true;
    if (!sl_derived_find(document, field, &panel.derived, error))
        return false;
    for (int i = 0; i == 0 || (f->request.times[0] && f->request.times[i]); i++) {
        int count;
        if (!sl_result_select(document, f->request.times[i], &panel.snapshot, &count, error))
            return false;
        for (; count > 0; count--, panel.snapshot++)
            if (!add_panel(f, panel, error))
                return false;
    }
    return true;
}

static void lay_out(figure *f) {
    const double *window = f->request.window, pixels_per_point = f->script->is_film ? 0.75 : 1.5;
    sl_box box = sl_mesh_box(&f->panels[0].document->mesh);
    for (int i = 1; i < f->count; i++)
        box = sl_box_join(box, sl_mesh_box(&f->panels[i].document->mesh));
    if (!isnan(window[0]))
        box = (sl_box){{window[0], window[1]}, {window[2], window[3]}};
    /* A thin domain is stretched until it and its colour bar can be read; the axes show by how
     * much. */
    const double aspect =
        sl_max(1 / THINNEST, sl_min(THINNEST, (box.high.y - box.low.y) / (box.high.x - box.low.x)));
    const int each = f->count / f->documents, natural = f->documents > 1 && each > 1 ? each
                                                        : aspect < 0.4               ? 1
                                                        : f->count <= 3              ? f->count
                                                                        : (int)ceil(sqrt(f->count));
    f->columns = f->request.columns     ? f->request.columns
                 : f->request.transpose ? (f->count + natural - 1) / natural
                                        : natural;
    f->rows = (f->count + f->columns - 1) / f->columns;
    const double width = sl_min((f->columns > 1 ? 1000.0 : 760.0) / f->columns,
                                (f->rows > 1 ? 960.0 : 480.0) / f->rows / aspect);
    f->panel_size = (sl_vec){sl_max(width, 2), sl_max(width * aspect, 2)};
    f->size = (sl_vec){
        LEFT + (f->columns - 1) * column_pitch(f) + f->panel_size.x + (f->has_field ? RIGHT : GAP),
        BOTTOM + f->rows * (f->panel_size.y + HEADING + 8) + (f->request.title ? HEADING : 0)};
    f->canvas = (sl_canvas){box, (int)(pixels_per_point * f->panel_size.x),
                            (int)(pixels_per_point * f->panel_size.y)};
}

/* By Newton's method, which leaves no change at all, at no physical time. */
static bool is_steady(const sl_result *run, int snapshot) {
    return run->finished && snapshot == run->snapshot_count - 1 &&
           (run->steps == 0 || (run->spec->time.accelerate &&
                                sl_has_attribute(run->document, SL_CHECKPOINT_PATH, "change") &&
                                sl_read_number(run->document, SL_CHECKPOINT_PATH, "change") == 0));
}

/* To four digits, or to as many as tell it from the snapshots beside it. */
static double rounded_time(const sl_result *run, int snapshot) {
    const double time = run->times[snapshot],
                 gap = sl_min(snapshot > 0 ? time - run->times[snapshot - 1] : INFINITY,
                              snapshot + 1 < run->snapshot_count ? run->times[snapshot + 1] - time
                                                                 : INFINITY);
    char text[32];
    snprintf(text, sizeof text, "%.*g", (int)sl_min(12, fmax(4, 2 + log10(fabs(time) / gap))),
             time);
    return strtod(text, NULL);
}

static void put_heading(const figure *f, const sl_panel *panel) {
    const sl_result *run = panel->document;
    bool schemes_differ = false, views_differ = false;
    for (const sl_panel *other = f->panels; panel->has_field && other < f->panels + f->count;
         other++) {
        schemes_differ |=
            other->has_field && other->document->spec->time.scheme != run->spec->time.scheme;
        views_differ |= other->has_field && strcmp(other->derived.name, panel->derived.name) != 0;
    }
    const char *who = f->documents == 1 ? ""
                      : schemes_differ  ? run->spec->time.scheme->name
                                        : sl_path_name(run->label);
    const int length = (int)strnlen(who, 200) - (sl_text_ends(who, ".h5") ? 3 : 0);
    char text[300], when[64] = "";
    if (run->mode.number) {
        const bool turns = run->snapshot_count > 1 && panel->derived.kind != SL_DERIVED_WAVEMAKER;
        snprintf(when, sizeof when, turns ? "%smode %d, phase %g" : "%smode %d",
                 run->mode.is_adjoint ? "adjoint " : "", run->mode.number,
                 run->times[panel->snapshot]);
    } else if (panel->has_field) {
        snprintf(when, sizeof when, is_steady(run, panel->snapshot) ? "steady" : "t = %.12g",
                 rounded_time(run, panel->snapshot));
    }
    if (panel->has_field)
        snprintf(text, sizeof text, "%.*s%s%s%s%s", length, who, *who ? ", " : "",
                 views_differ ? panel->derived.name : "", views_differ ? ", " : "", when);
    else
        snprintf(text, sizeof text, "%.*s%s%d triangles", length, who, *who ? ", " : "",
                 run->mesh.triangle_count);
    sl_script_text(f->script, "set title ", text, " offset 0, -0.7\n");
}

/* The next of 1, 2, 5, 10, ... */
static double round_step(double rough) {
    const double power = pow(10, floor(log10(rough)));
    return power * (rough > 5 * power ? 10 : rough > 2 * power ? 5 : rough > power ? 2 : 1);
}

/* Ticks about `spacing` points apart. */
static void put_ticks(FILE *stream, char axis, double length, double points, double spacing,
                      bool labelled) {
    const double step = round_step(length * sl_min(0.5, spacing / points));
    fprintf(stream, "set %ctics %g\nset format %c \"%s\"\nset %clabel \"%.*s\"\n", axis, step, axis,
            labelled ? "%.10g" : "", axis, labelled, &axis);
}

/* Beside one panel, or beside them all if they share their scale. */
static void put_colour_bar(const figure *f, int i, sl_vec corner) {
    FILE *stream = f->script->stream;
    const double *range = f->scales[i].range,
                 span = f->several_scales ? f->panel_size.y
                                          : f->rows * (f->panel_size.y + HEADING + 8) - HEADING - 8;
    const double height = f->rows == 1 ? sl_max(span, 50) : span;
    const sl_vec origin = f->several_scales ? (sl_vec){corner.x + f->panel_size.x, corner.y}
                                            : (sl_vec){f->size.x - RIGHT, BOTTOM};
    fprintf(stream, "set cbrange [%.10g:%.10g]\nset cbtics %g\n", range[0], range[1],
            round_step((range[1] - range[0]) * sl_min(0.5, sl_max(0.1, 22 / height))));
    fprintf(stream, "set colorbox user origin screen %g, %g size screen %g, %g\n",
            (origin.x + 12) / f->size.x, (origin.y - (height - span) / 2) / f->size.y,
            12 / f->size.x, height / f->size.y);
    for (int end = 0; end < 2; end++) /* a tip marks an end that is cut */
        if (f->scales[i].is_cut[end])
            fprintf(stream,
                    "set label %d \"\" at screen %g, %g point pointtype %d pointsize 1.4 linecolor "
                    "rgb \"#404040\"\n",
                    end + 1, (origin.x + 18) / f->size.x,
                    (origin.y - (height - span) / 2 + (end ? height + 5 : -5)) / f->size.y,
                    end ? 9 : 11);
    sl_script_text(f->script, "set cblabel ", f->several_scales ? "" : f->panels[i].derived.name,
                   " offset 1, 0\n");
}

static void put_frame(const figure *f, int i) {
    FILE *stream = f->script->stream;
    const int row = f->request.transpose ? i % f->rows : i / f->columns,
              column = f->request.transpose ? i / f->rows : i % f->columns;
    const sl_vec corner = {LEFT + column * column_pitch(f),
                           BOTTOM + (f->rows - 1 - row) * (f->panel_size.y + HEADING + 8)};
    if (i == 0 || f->several_scales) {
        const bool diverging = sl_range_is_diverging(f->scales[i].range);
        fprintf(stream, "diverging = %d\non_dark = %d\n", diverging,
                !diverging && f->scales[i].range[1] > -f->scales[i].range[0]);
        sl_script_style(f->script, SL_STYLE_FIELD);
        if (f->panels[i].has_field)
            put_colour_bar(f, i, corner);
    }
    const sl_vec extent = sl_sub(f->canvas.box.high, f->canvas.box.low);
    fprintf(stream, "set margins at screen %g, at screen %g, at screen %g, at screen %g\n",
            corner.x / f->size.x, (corner.x + f->panel_size.x) / f->size.x, corner.y / f->size.y,
            (corner.y + f->panel_size.y) / f->size.y);
    put_ticks(stream, 'x', extent.x, f->panel_size.x, 50, row == f->rows - 1);
    put_ticks(stream, 'y', extent.y, f->panel_size.y, 28, column == 0);
    put_heading(f, &f->panels[i]);
}

enum { PIXELS, CONTOURS, STREAMLINES, DUAL, MESH, ARROWS, OUTLINE, LAYERS };

static bool shows(const figure *f, const sl_panel *panel, int layer) {
    const bool shown[LAYERS] = {panel->has_field,
                                panel->has_field && f->request.contours,
                                panel->stream != NULL,
                                f->request.dual,
                                f->request.mesh || f->request.dual,
                                panel->arrow_count > 0,
                                true};
    return shown[layer];
}

static void put_streamlines(const figure *f, const sl_panel *panel) {
    const int count = f->request.streamlines;
    sl_panel_put_contours(panel->stream, &f->canvas, f->stream_range, count, f->script->stream);
    sl_put_weak_eddies(panel->stream, &f->canvas, (f->stream_range[1] - f->stream_range[0]) / count,
                       f->work, f->script->stream);
}

static void put_panel(const figure *f, int i) {
    static const char *const styles[LAYERS] = {"",
                                               "nohead linestyle 101",
                                               "nohead linestyle 103",
                                               "nohead linestyle 102",
                                               "nohead linestyle 101",
                                               "arrowstyle 1",
                                               "nohead linestyle 100"};
    const sl_panel *panel = &f->panels[i];
    const sl_canvas *canvas = &f->canvas;
    FILE *stream = f->script->stream;
    for (int layer = 0; layer < LAYERS; layer++) {
        if (!shows(f, panel, layer))
            continue;
        fprintf(stream, "$layer%d << END\n%s", layer,
                layer == PIXELS ? "" : "nan nan 0 0\n"); /* never empty */
        if (layer == PIXELS)
            sl_panel_put_pixels(panel, canvas, stream);
        else if (layer == CONTOURS)
            sl_panel_put_contours(panel->pixels, canvas, f->scales[i].range, f->request.contours,
                                  stream);
        else if (layer == STREAMLINES)
            put_streamlines(f, panel);
        else if (layer == ARROWS)
            sl_panel_put_arrows(panel, f->greatest_speed, stream);
        else
            sl_panel_put_mesh(panel,
                              layer == DUAL   ? SL_DUAL_GRID
                              : layer == MESH ? SL_MAIN_GRID
                                              : SL_OUTLINE,
                              stream);
        fputs("END\n", stream);
    }
    put_frame(f, i);
    fputs("plot ", stream);
    if (panel->has_field)
        fprintf(stream,
                "$layer0 matrix using (%.15g + ($1 + 0.5) * %.15g):(%.15g + ($2 + 0.5) * %.15g):3 "
                "with image, \\\n    ",
                canvas->box.low.x, (canvas->box.high.x - canvas->box.low.x) / canvas->columns,
                canvas->box.low.y, (canvas->box.high.y - canvas->box.low.y) / canvas->rows);
    for (int layer = PIXELS + 1; layer < LAYERS; layer++)
        if (shows(f, panel, layer))
            fprintf(stream, "$layer%d with vectors %s%s", layer, styles[layer],
                    layer == OUTLINE ? "\n" : ", \\\n    ");
    if (panel->has_field)
        fputs("unset colorbox\nunset label 1\nunset label 2\n", stream);
}

static void show_frame(figure *f, int frame) {
    for (int i = 0; i < f->count; i++)
        f->panels[i] = f->all[i * (f->total / f->count) + frame];
}

static void put_figure(figure *f) {
    FILE *stream = f->script->stream;
    const sl_box box = f->canvas.box;
    sl_script_begin(f->script, f->size.x, f->size.y);
    fprintf(stream, "set xrange [%.15g:%.15g]\nset yrange [%.15g:%.15g]\n", box.low.x, box.high.x,
            box.low.y, box.high.y);
    for (int frame = 0; frame < f->total / f->count; frame++) {
        show_frame(f, frame);
        sl_script_text(f->script, "set multiplot title ", f->request.title ? f->request.title : "",
                       "\n");
        for (int i = 0; i < f->count; i++)
            put_panel(f, i);
        fputs("unset multiplot\n", stream);
    }
}

static bool sample_all(figure *f, sl_error *error) {
    f->stream_range[0] = INFINITY;
    f->stream_range[1] = -INFINITY;
    for (sl_panel *panel = f->all; panel < f->all + f->total; panel++) {
        if (panel->has_field && !sl_panel_sample(panel, &f->canvas, f->request.arrows,
                                                 f->request.streamlines > 0, error))
            return false;
        for (int a = 0; a < panel->arrow_count; a++)
            f->greatest_speed = sl_max(f->greatest_speed, sl_norm(panel->arrow_velocities[a]));
        for (int i = 0; panel->stream && i < f->canvas.columns * f->canvas.rows; i++) {
            f->stream_range[0] = fmin(f->stream_range[0], panel->stream[i]);
            f->stream_range[1] = fmax(f->stream_range[1], panel->stream[i]);
        }
    }
    return true;
}

bool sl_plot_fields(const sl_script *script, int count, sl_result *const *documents,
                    const sl_field_request *request, sl_error *error) {
    figure f = {.script = script,
                .request = *request,
                .documents = count,
                .all = sl_new(script->pool, sl_panel, MOST_IN_FILM)};
    static const char *const every_time[] = {"all", NULL};
    int views = 0, frames = 0;
    bool even = true;
    if (!sl_pool_ok(script->pool, error))
        return false;
    if (script->is_film && !request->times[0])
        f.request.times = every_time;
    for (int d = 0; d < count; d++)
        for (int i = 0; i == 0 || (request->fields[0] && request->fields[i]); i++) {
            if (!add_panels(&f, documents[d], request->fields[i], error))
                return false;
            frames = views++ ? frames : f.total;
            even &= f.total == views * frames;
        }
    f.count = script->is_film ? views : f.total;
    if (f.count == 0 || f.total == 0)
        return sl_fail(error, "there is nothing to draw");
    if (script->is_film && (!even || views > MOST_PANELS))
        return sl_fail(error, "a film takes up to %d runs or fields, with as many snapshots each",
                       MOST_PANELS);
    show_frame(&f, 0);
    lay_out(&f);
    f.work =
        sl_new(script->pool, int, request->streamlines ? 2 * f.canvas.columns *f.canvas.rows : 0);
    if (!sl_pool_ok(script->pool, error) || !sample_all(&f, error))
        return false;
    for (int i = 0; i < f.count; i++)
        if (f.panels[i].has_field && !sl_find_colour_scale(f.total, f.all, &f.panels[i], &f.canvas,
                                                           request->range, &f.scales[i], error))
            return false;
    put_figure(&f);
    return sl_script_run(script, error);
}
