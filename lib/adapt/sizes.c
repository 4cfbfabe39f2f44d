#include "adapt/sizes.h"

#include "io/modes.h"
#include "mesh/topology.h"
#include "space/field.h"

/* An error says little of sizes far from the present one. */
#define LEAST_RATIO 0.25
#define MOST_RATIO 2.0
#define GRADING 0.6 /* the most that a size grows, per distance */
/* At a singular corner the error never falls. So no size goes below this share of the smallest
 * feature, times the root of the target. */
#define FLOOR 0.2
#define LARGEST 0.5    /* of the root of the area */
#define FAINT 1e-6     /* of what an unknown might be: a spread below that is noise */
#define ROUNDING 1e-13 /* an error below which all triangles count alike */
#define EQUILATERAL (sqrt(3) / 4)

static double scale_of(const sl_result *run, const sl_unknown *unknown) {
    const sl_space *space = run->space;
    double means[2] = {0, 0}, unused;
    const double spread =
        sl_field_spread(space, unknown->components, sl_result_field(run, unknown->field), means);
    const double speed =
        unknown->components == 1
            ? 0
            : (unknown->law ? 0 : unknown->diffusivity) / sqrt(space->total_area) +
                  sqrt(sl_field_spread(space, 1, sl_result_field(run, run->spec->pressure),
                                       &unused));
    return run->mode.number ? (spread > FAINT ? spread : 0)
                            : sl_max(spread, FAINT * (hypot(means[0], means[1]) + speed));
}

static double highest_modes(const sl_result *run, const sl_unknown *unknown, int t) {
    const sl_space *space = run->space;
    double sum = 0;
    for (int f = unknown->field; f < unknown->field + unknown->components; f++)
        for (int m = space->count - space->modes; m < space->count; m++)
            sum += pow(run->fields[sl_at(space, f, t) + (size_t)m], 2);
    return sqrt(sum);
}

static bool measure(sl_result *run, double *errors) {
    const sl_case *spec = run->spec;
    const int first = (spec->time.steady > 0 || spec->time.accelerate) && !run->mode.number
                          ? run->snapshot_count - 1
                          : 0;
    double scales[SL_MAX_UNKNOWNS] = {0};
    for (int pass = 0; pass < 2; pass++)
        for (int s = first; s < run->snapshot_count;
             s += run->mode.number ? SL_PHASES_SHOWN / 4 : 1) {
            if (!sl_result_load(run, s))
                return false;
            for (int u = 0; pass == 0 && u < spec->unknown_count; u++)
                scales[u] = sl_max(scales[u], scale_of(run, &spec->unknowns[u]));
            for (int u = 0; pass == 1 && u < spec->unknown_count; u++)
                for (int t = 0; scales[u] > 0 && t < run->space->triangles; t++)
                    errors[t] =
                        sl_max(errors[t], highest_modes(run, &spec->unknowns[u], t) / scales[u]);
        }
    return true;
}

/* An eigenvalue's error is that of the mode times that of its adjoint, so both count. An unknown
 * that takes no part in a mode holds only its rounding. */
static bool measure_modes(const sl_result *run, double *errors) {
    for (int i = 0; i < 2 * sl_mode_count(run); i += 2 - sl_has_adjoints(run)) {
        sl_result view = *run;
        if (!sl_result_show_mode(&view, 1 + i / 2, i % 2) || !measure(&view, errors))
            return false;
    }
    return !run->document->failed;
}

static double smallest_feature(const sl_mesh *mesh, double area) {
    double least = sqrt(area);
    for (int group = 0; group < mesh->group_count; group++) {
        const sl_group *g = &mesh->groups[group];
        double length = 0;
        for (int i = 0; i < g->side_count; i++)
            length += sl_norm(sl_side_vector(mesh, g->sides[i]));
        least = length > 0 ? sl_min(least, length) : least;
    }
    return least;
}

bool sl_sizing_create(sl_pool *pool, sl_result *run, sl_sizing *sizing, sl_error *error) {
    const sl_mesh *mesh = &run->mesh;
    if (run->space->degree == 0)
        return sl_fail(error, "%s: a run of degree 0 does not show its error; use degree 1 or more",
                       run->label);
    *sizing = (sl_sizing){.mesh = mesh,
                          .degree = run->space->degree,
                          .errors = sl_new(pool, double, mesh->triangle_count),
                          .feature = smallest_feature(mesh, run->space->total_area),
                          .vertex = sl_new(pool, int, sl_side_count(mesh)),
                          .sizes = sl_new(pool, double, mesh->node_count),
                          .weights = sl_new(pool, double, mesh->node_count)};
    if (!sl_pool_ok(pool, error))
        return false;
    sizing->vertex_count = sl_mesh_vertices(mesh, sizing->vertex);
    const bool ok = measure(run, sizing->errors) && measure_modes(run, sizing->errors);
    run->loaded = -1;
    return ok;
}

static double wanted_size(const sl_sizing *sizing, int t, double target) {
    const double now = sqrt(sl_triangle_area(sizing->mesh, t) / EQUILATERAL),
                 ratio = pow(target / (sizing->errors[t] + ROUNDING), 1.0 / sizing->degree);
    return sl_max(now * sl_max(LEAST_RATIO, sl_min(ratio, MOST_RATIO)),
                  sl_min(now, FLOOR * sizing->feature * sqrt(target)));
}

static void grade(const sl_sizing *sizing) {
    const double settled = 0.999;
    for (bool changed = true; changed;) {
        changed = false;
        for (int i = 0; i < 2 * sl_side_count(sizing->mesh); i++) {
            const int side = i / 2,
                      ends[] = {sizing->vertex[side], sizing->vertex[sl_side_next(side)]};
            const double most =
                sizing->sizes[ends[i % 2]] + GRADING * sl_norm(sl_side_vector(sizing->mesh, side));
            double *size = &sizing->sizes[ends[1 - i % 2]];
            changed |= most < settled * *size;
            *size = sl_min(*size, most);
        }
    }
}

/* A vertex takes the mean density of its triangles. */
double sl_sizing_aim(const sl_sizing *sizing, double target) {
    const sl_mesh *mesh = sizing->mesh;
    double area = 0, count = 0;
    for (int v = 0; v < sizing->vertex_count; v++)
        sizing->sizes[v] = sizing->weights[v] = 0;
    for (int t = 0; t < mesh->triangle_count; t++) {
        const double density = pow(wanted_size(sizing, t, target), -2);
        area += sl_triangle_area(mesh, t);
        for (int side = 3 * t; side < 3 * t + 3; side++) {
            sizing->sizes[sizing->vertex[side]] += density;
            sizing->weights[sizing->vertex[side]]++;
        }
    }
    for (int v = 0; v < sizing->vertex_count; v++)
        sizing->sizes[v] =
            sl_min(sqrt(sizing->weights[v] / sizing->sizes[v]), LARGEST * sqrt(area));
    grade(sizing);
    for (int side = 0; side < sl_side_count(mesh); side++)
        count += sl_triangle_area(mesh, side / 3) / (3 * EQUILATERAL) /
                 (sizing->sizes[sizing->vertex[side]] *
                  sizing->sizes[sizing->vertex[sl_side_next(side)]]);
    return count;
}

double sl_sizing_target(const sl_sizing *sizing, double triangles) {
    const double near = 1.01;
    sl_range targets = {ROUNDING * pow(LEAST_RATIO, sizing->degree), 1};
    while (targets.high > near * targets.low) {
        const double middle = sqrt(targets.low * targets.high);
        *(sl_sizing_aim(sizing, middle) > triangles ? &targets.low : &targets.high) = middle;
    }
    return targets.low;
}
