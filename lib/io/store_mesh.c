/* /mesh and /ops. */
#include "io/store.h"

#include "mesh/curve.h"
#include "mesh/topology.h"

#include <inttypes.h>
#include <string.h>

static sl_layout rows_of(sl_element_type type, int rows, size_t columns) {
    return (sl_layout){type, columns ? 2 : 1, {(size_t)rows, columns}, 0};
}

static sl_path item_path(const char *folder, int index) {
    sl_path path;
    snprintf(path.text, sizeof path.text, "%s/%d", folder, index);
    return path;
}

static void store_count(sl_document *document, const char *folder, int count) {
    sl_document_group(document, folder);
    sl_write_number(document, folder, "count", SL_INTEGER, count);
}

static void store_item(sl_document *document, sl_path path, const char *name, int number,
                       sl_layout layout, const void *data) {
    sl_write_array(document, path.text, layout, data);
    sl_write_text(document, path.text, "name", name);
    sl_write_number(document, path.text, "number", SL_INTEGER, number);
}

static void store_groups(sl_document *document, const char *folder, int count,
                         const sl_group *groups) {
    store_count(document, folder, count);
    for (int g = 0; g < count; g++)
        store_item(document, item_path(folder, g), groups[g].name, groups[g].number,
                   rows_of(SL_INTEGER, groups[g].side_count, 0), groups[g].sides);
}

static void store_dual(sl_document *document, const sl_mesh *mesh) {
    sl_pool scratch = {0};
    const int edges = sl_mesh_edges(mesh, NULL);
    int(*sides)[2] = sl_pool_alloc(&scratch, (size_t)edges, sizeof *sides);
    sl_vec *centroids = sl_new(&scratch, sl_vec, mesh->triangle_count);
    if (scratch.failed)
        sl_document_fail(document, "out of memory for the dual mesh");
    if (!document->failed)
        sl_mesh_edges(mesh, sides);
    for (int t = 0; !document->failed && t < mesh->triangle_count; t++)
        centroids[t] = sl_triangle_centroid(mesh, t);
    sl_document_group(document, "/mesh/dual");
    sl_write_array(document, "/mesh/dual/sides", rows_of(SL_INTEGER, edges, 2), sides);
    sl_write_array(document, "/mesh/dual/centroids", rows_of(SL_REAL, mesh->triangle_count, 2),
                   centroids);
    sl_pool_destroy(&scratch);
}

static void store_curves(sl_document *document, const sl_mesh *mesh) {
    sl_pool scratch = {0};
    int *sides = sl_new(&scratch, int, mesh->curve_count);
    double *bulges = sl_new(&scratch, double, mesh->curve_count *SL_CURVE_TERMS);
    if (scratch.failed)
        sl_document_fail(document, "out of memory for the curves");
    for (int c = 0; !document->failed && c < mesh->curve_count; c++) {
        sides[c] = mesh->curves[c].side;
        memcpy(bulges + c * SL_CURVE_TERMS, mesh->curves[c].bulge, sizeof mesh->curves[c].bulge);
    }
    sl_document_group(document, "/mesh/curves");
    sl_write_array(document, "/mesh/curves/sides", rows_of(SL_INTEGER, mesh->curve_count, 0),
                   sides);
    sl_write_array(document, "/mesh/curves/bulges",
                   rows_of(SL_REAL, mesh->curve_count, SL_CURVE_TERMS), bulges);
    sl_pool_destroy(&scratch);
}

void sl_store_mesh(sl_document *document, const sl_mesh *mesh) {
    sl_document_group(document, "/mesh");
    sl_write_number(document, "/mesh", "refine", SL_INTEGER, mesh->refinement);
    sl_write_array(document, "/mesh/nodes", rows_of(SL_REAL, mesh->node_count, 2), mesh->nodes);
    sl_write_array(document, "/mesh/triangles", rows_of(SL_INTEGER, mesh->triangle_count, 3),
                   mesh->corners);
    sl_write_array(document, "/mesh/across", rows_of(SL_INTEGER, mesh->triangle_count, 3),
                   mesh->across);
    store_groups(document, "/mesh/boundaries", mesh->group_count, mesh->groups);
    if (mesh->surface_count)
        store_groups(document, "/mesh/surfaces", mesh->surface_count, mesh->surfaces);
    if (mesh->line_count)
        store_count(document, "/mesh/lines", mesh->line_count);
    for (int i = 0; i < mesh->line_count; i++)
        store_item(document, item_path("/mesh/lines", i), mesh->lines[i].name,
                   mesh->lines[i].number, rows_of(SL_REAL, mesh->lines[i].count, 4),
                   mesh->lines[i].ends);
    store_dual(document, mesh);
    if (mesh->curve_count)
        store_curves(document, mesh);
}

void sl_store_input_digest(sl_document *document, uint64_t digest) {
    char text[17];
    snprintf(text, sizeof text, "%016" PRIx64, digest);
    sl_write_text(document, "/mesh", "input_digest", text);
}

static void *load_rows(sl_document *document, sl_pool *pool, const char *path, sl_layout layout) {
    void *data = sl_pool_alloc(pool, layout.shape[0] * (layout.rank > 1 ? layout.shape[1] : 1),
                               layout.type == SL_REAL ? sizeof(double) : sizeof(int));
    sl_read_array(document, path, layout, data);
    return data;
}

static void load_curves(sl_document *document, sl_pool *pool, sl_mesh *mesh) {
    const int count =
        (int)sl_read_length(document, "/mesh/curves/sides", (size_t)sl_side_count(mesh));
    const int *sides =
        load_rows(document, pool, "/mesh/curves/sides", rows_of(SL_INTEGER, count, 0));
    const double *bulges =
        load_rows(document, pool, "/mesh/curves/bulges", rows_of(SL_REAL, count, SL_CURVE_TERMS));
    mesh->curves = sl_new(pool, sl_curve, count);
    mesh->curve_of = sl_new(pool, int, sl_side_count(mesh));
    if (pool->failed)
        sl_document_fail(document, "out of memory");
    for (int c = 0; c < count && !document->failed; c++) {
        if (sides[c] < (c ? sides[c - 1] + 1 : 0) || sides[c] >= sl_side_count(mesh))
            sl_document_fail(document, "the mesh is damaged: curve %d is out of order", c);
        mesh->curves[c].side = sides[c];
        memcpy(mesh->curves[c].bulge, bulges + c * SL_CURVE_TERMS, sizeof mesh->curves[c].bulge);
    }
    mesh->curve_count = document->failed ? 0 : count;
    sl_mesh_index_curves(mesh);
    for (int c = 0; c < mesh->curve_count && !document->failed; c++)
        if (!sl_curve_is_sound(mesh, &mesh->curves[c]) ||
            (mesh->across[sides[c]] != SL_NO_SIDE && !sl_side_curve(mesh, mesh->across[sides[c]])))
            sl_document_fail(document, "the mesh is damaged: curve %d does not fit its triangle",
                             c);
}

static sl_group *load_groups(sl_document *document, sl_pool *pool, const sl_mesh *mesh,
                             const char *folder, int *count) {
    *count = sl_read_integer(document, folder, "count", 0, SL_MAX_GROUPS);
    sl_group *groups = sl_new(pool, sl_group, *count);
    if (!groups)
        sl_document_fail(document, "out of memory");
    for (int g = 0; groups && !document->failed && g < *count; g++) {
        const sl_path path = item_path(folder, g);
        groups[g].name = sl_read_text(document, pool, path.text, "name");
        groups[g].number = sl_read_integer(document, path.text, "number", 0, INT32_MAX);
        groups[g].side_count =
            (int)sl_read_length(document, path.text, (size_t)sl_side_count(mesh));
        groups[g].sides =
            load_rows(document, pool, path.text, rows_of(SL_INTEGER, groups[g].side_count, 0));
    }
    return groups;
}

static void load_names(sl_document *document, sl_pool *pool, sl_mesh *mesh) {
    if (sl_document_has(document, "/mesh/surfaces"))
        mesh->surfaces = load_groups(document, pool, mesh, "/mesh/surfaces", &mesh->surface_count);
    for (int s = 0; !document->failed && s < mesh->surface_count; s++)
        for (const int *side = mesh->surfaces[s].sides;
             side < mesh->surfaces[s].sides + mesh->surfaces[s].side_count; side++)
            if (*side < 0 || *side >= sl_side_count(mesh) || *side % 3)
                sl_document_fail(document,
                                 "the mesh is damaged: surface %d has a triangle that it lacks", s);
    mesh->line_count = sl_document_has(document, "/mesh/lines")
                           ? sl_read_integer(document, "/mesh/lines", "count", 0, SL_MAX_GROUPS)
                           : 0;
    mesh->lines = sl_new(pool, sl_polyline, mesh->line_count);
    if (!mesh->lines)
        sl_document_fail(document, "out of memory");
    for (int i = 0; mesh->lines && !document->failed && i < mesh->line_count; i++) {
        const sl_path path = item_path("/mesh/lines", i);
        const int count = (int)sl_read_length(document, path.text, SL_MAX_TRIANGLES);
        mesh->lines[i].name = sl_read_text(document, pool, path.text, "name");
        mesh->lines[i].number = sl_read_integer(document, path.text, "number", 0, INT32_MAX);
        mesh->lines[i].count = count;
        mesh->lines[i].ends = load_rows(document, pool, path.text, rows_of(SL_REAL, count, 4));
    }
}

bool sl_load_mesh(sl_document *document, sl_pool *pool, sl_mesh *mesh) {
    *mesh = (sl_mesh){0};
    mesh->refinement = sl_read_integer(document, "/mesh", "refine", 1, SL_MAX_TRIANGLES);
    mesh->node_count = (int)sl_read_length(document, "/mesh/nodes", SL_MAX_NODES);
    mesh->triangle_count = (int)sl_read_length(document, "/mesh/triangles", SL_MAX_TRIANGLES);

    mesh->nodes = load_rows(document, pool, "/mesh/nodes", rows_of(SL_REAL, mesh->node_count, 2));
    mesh->corners =
        load_rows(document, pool, "/mesh/triangles", rows_of(SL_INTEGER, mesh->triangle_count, 3));
    mesh->across =
        load_rows(document, pool, "/mesh/across", rows_of(SL_INTEGER, mesh->triangle_count, 3));
    if (mesh->triangle_count == 0)
        sl_document_fail(document, "the mesh has no triangles");
    mesh->groups = load_groups(document, pool, mesh, "/mesh/boundaries", &mesh->group_count);
    load_names(document, pool, mesh);
    if (!document->failed && !sl_mesh_check(mesh, document->error))
        sl_document_fail(document, "the mesh is damaged: %s", document->error->message);
    if (!document->failed && sl_document_has(document, "/mesh/curves"))
        load_curves(document, pool, mesh);
    return !document->failed;
}

enum { OPERATOR_ARRAYS = 10 };

typedef struct {
    struct {
        const char *path;
        sl_layout layout;
        const void *data;
    } at[OPERATOR_ARRAYS];
} operator_arrays;

static operator_arrays list_arrays(const sl_mesh *mesh, const sl_operators *operators) {
    const sl_reference *r = &operators->reference;
    const size_t count = (size_t)r->count, modes = (size_t)r->modes,
                 triangles = (size_t)mesh->triangle_count;
    return (operator_arrays){{
        {"/ops/mass", rows_of(SL_REAL, mesh->triangle_count, 0), operators->area},
        {"/ops/inverse_jacobian", {SL_REAL, 3, {triangles, 2, 2}, 0}, operators->inverse},
        {"/ops/dual_mass", rows_of(SL_REAL, r->modes, 0), r->dual_mass},
        {"/ops/gradient", {SL_REAL, 3, {2, count, count}, 0}, r->gradient},
        {"/ops/divergence", {SL_REAL, 3, {2, count, count}, 0}, r->divergence},
        {"/ops/trace", {SL_REAL, 3, {3, count, modes}, 0}, r->trace},
        {"/ops/lift", {SL_REAL, 3, {3, modes, count}, 0}, r->lift},
        {"/ops/quadrature_xi", rows_of(SL_REAL, r->rule.count, 0), r->rule.xi},
        {"/ops/quadrature_eta", rows_of(SL_REAL, r->rule.count, 0), r->rule.eta},
        {"/ops/quadrature_weight", rows_of(SL_REAL, r->rule.count, 0), r->rule.weight},
    }};
}

void sl_store_operators(sl_document *document, const sl_mesh *mesh, const sl_operators *operators) {
    const operator_arrays arrays = list_arrays(mesh, operators);
    sl_document_group(document, "/ops");
    sl_write_number(document, "/ops", "degree", SL_INTEGER, operators->reference.degree);
    for (int i = 0; i < OPERATOR_ARRAYS; i++)
        sl_write_array(document, arrays.at[i].path, arrays.at[i].layout, arrays.at[i].data);
}

static bool fits_mesh(const sl_mesh *mesh, const sl_operators *operators) {
    for (int t = 0; t < mesh->triangle_count; t++) {
        const sl_vec e1 = sl_inverse_apply(operators->inverse[t], sl_triangle_frame(mesh, t).e1),
                     e2 = sl_inverse_apply(operators->inverse[t], sl_triangle_frame(mesh, t).e2);
        if (!(fabs(operators->area[t] / sl_triangle_area(mesh, t) - 1) + fabs(e1.x - 1) +
                  fabs(e1.y) + fabs(e2.x) + fabs(e2.y - 1) <
              1e-3))
            return false;
    }
    return operators->reference.rule.count >= operators->reference.count;
}

bool sl_load_operators(sl_document *document, sl_pool *pool, const sl_mesh *mesh,
                       sl_operators *operators) {
    if (!sl_document_has(document, "/ops"))
        sl_document_fail(
            document, "this document holds a mesh but no operators; pass it through sl-ops first");
    const int degree = sl_read_integer(document, "/ops", "degree", 0, SL_MAX_DEGREE);
    operators->area = sl_new(pool, double, mesh->triangle_count);
    operators->inverse = sl_new(pool, sl_inverse, mesh->triangle_count);
    if (document->failed ||
        !sl_reference_allocate(pool, degree, &operators->reference, document->error))
        return false;
    operators->reference.rule.count =
        (int)sl_read_length(document, "/ops/quadrature_weight", SL_MAX_POINTS);
    const operator_arrays arrays = list_arrays(mesh, operators);
    for (int i = 0; i < OPERATOR_ARRAYS; i++)
        sl_read_array(document, arrays.at[i].path, arrays.at[i].layout, (void *)arrays.at[i].data);
    if (!document->failed && !fits_mesh(mesh, operators))
        sl_document_fail(document,
                         "the operators do not belong to this mesh; pass it through sl-ops again");
    return !document->failed;
}
