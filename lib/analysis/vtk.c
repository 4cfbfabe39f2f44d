#include "analysis/vtk.h"

#include "analysis/derived.h"
#include "base/escape.h"
#include "base/machine.h"
#include "io/modes.h"
#include "mesh/curve.h"
#include "mesh/refine.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

enum { VTK_TRIANGLE = 5, VTK_LAGRANGE_TRIANGLE = 69 };

typedef struct {
    size_t points, cells, corners; /* the last is for one cell */
    sl_location *at;
    double *coordinates; /* [point][3] */
    int64_t *connectivity, *offsets;
    unsigned char *types;
    double *values, *vectors; /* work */
} grid;

/* VTK's order: the corners, then the sides, then the inside as a smaller triangle. */
static void order_lagrange(int n, int *order) {
    for (int first = 0, size = n; size >= 0; first++, size -= 3) {
        const int corners[3][2] = {{first, first}, {first + size, first}, {first, first + size}};
        for (int k = 0; k < (size ? 3 : 1); k++)
            *order++ = sl_lattice_index(n, corners[k][0], corners[k][1]);
        for (int k = 0; k < 3; k++)
            for (int step = 1; step < size; step++) {
                const int *a = corners[k], *b = corners[(k + 1) % 3];
                *order++ = sl_lattice_index(n, a[0] + (b[0] - a[0]) * step / size,
                                            a[1] + (b[1] - a[1]) * step / size);
            }
    }
}

static bool build_grid(const sl_result *run, int cuts, grid *g, sl_error *error) {
    const double bytes_per_point = 160;
    const int least = run->mesh.curve_count ? 3 : 1, n = cuts ? cuts
                                                         : run->space->degree > least
                                                             ? run->space->degree
                                                             : least;
    const size_t lattice = (size_t)sl_lattice_count(n), parts = cuts ? (size_t)(n * n) : 1,
                 triangles = (size_t)run->space->triangles;
    if (!sl_memory_check(bytes_per_point * (double)(triangles * lattice), "this export", error))
        return false;
    *g = (grid){
        .points = triangles * lattice, .cells = triangles * parts, .corners = cuts ? 3 : lattice};
    sl_vec *reference = sl_new(run->pool, sl_vec, lattice);
    int *pattern = sl_new(run->pool, int, parts * g->corners);
    g->at = sl_new(run->pool, sl_location, g->points);
    g->coordinates = sl_new(run->pool, double, 3 * g->points);
    g->vectors = sl_new(run->pool, double, 3 * g->points);
    g->values = sl_new(run->pool, double, g->points);
    g->connectivity = sl_new(run->pool, int64_t, g->cells * g->corners);
    g->offsets = sl_new(run->pool, int64_t, g->cells);
    g->types = sl_new(run->pool, unsigned char, g->cells);
    if (!sl_pool_ok(run->pool, error))
        return false;
    sl_lattice_points(n, reference);
    for (int cell = 0; cell < cuts * cuts; cell++)
        sl_lattice_cell(n, cell, pattern + 3 * cell);
    if (!cuts)
        order_lagrange(n, pattern);
    for (size_t i = 0; i < g->points; i++) {
        const int t = (int)(i / lattice);
        g->at[i] = (sl_location){t, sl_bend(&run->mesh, t, reference[i % lattice]).point};
        const sl_vec point = sl_triangle_point(&run->mesh, g->at[i].triangle, g->at[i].reference);
        g->coordinates[3 * i] = point.x;
        g->coordinates[3 * i + 1] = point.y;
    }
    for (size_t i = 0; i < g->cells * g->corners; i++)
        g->connectivity[i] =
            (int64_t)(i / (parts * g->corners) * lattice) + pattern[i % (parts * g->corners)];
    for (size_t c = 0; c < g->cells; c++)
        g->offsets[c] = (int64_t)((c + 1) * g->corners);
    memset(g->types, cuts ? VTK_TRIANGLE : VTK_LAGRANGE_TRIANGLE, g->cells);
    return true;
}

/* In base 64, after its length in bytes. */
static void put_array(FILE *stream, const char *type, const char *name, int components,
                      const void *data, uint64_t size) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    const size_t total = sizeof size + size;
    fprintf(stream,
            "<DataArray type=\"%s\" Name=\"%s\" NumberOfComponents=\"%d\" format=\"binary\">", type,
            name, components);
    for (size_t i = 0; i < total; i += 3) {
        uint32_t bits = 0;
        for (size_t k = i; k < i + 3; k++)
            bits = bits << 8 | (k < sizeof size ? ((const unsigned char *)&size)[k]
                                : k < total     ? ((const unsigned char *)data)[k - sizeof size]
                                                : 0U);
        for (size_t k = 0; k < 4; k++)
            putc_unlocked(i + k <= total ? digits[bits >> (18 - 6 * k) & 63] : '=', stream);
    }
    fputs("</DataArray>\n", stream);
}

static bool sample(const sl_result *run, const grid *g, const char *name, sl_error *error) {
    sl_derived derived;
    return sl_derived_find(run, name, &derived, error) &&
           (!derived.formula ||
            sl_field_formula_bind(derived.formula, run->fields, run->times[run->loaded], error)) &&
           sl_derived_values(run, &derived, g->points, g->at, g->values, error);
}

static bool put_scalar(const sl_result *run, const grid *g, const char *name, FILE *stream,
                       sl_error *error) {
    if (!sample(run, g, name, error))
        return false;
    put_array(stream, "Float64", name, 1, g->values, g->points * sizeof(double));
    return true;
}

static bool put_flow(const sl_result *run, const grid *g, FILE *stream, sl_error *error) {
    for (size_t d = 0; d < 2; d++) {
        if (!sample(run, g, run->spec->names[d], error))
            return false;
        for (size_t point = 0; point < g->points; point++)
            g->vectors[3 * point + d] = g->values[point];
    }
    put_array(stream, "Float64", "velocity", 3, g->vectors, 3 * g->points * sizeof(double));
    return put_scalar(run, g, "vorticity", stream, error) && put_scalar(run, g, "p", stream, error);
}

static bool put_fields(const sl_result *run, const grid *g, FILE *stream, sl_error *error) {
    bool ok = !run->spec->has_flow || put_flow(run, g, stream, error);
    for (int s = 0; ok && s < run->spec->scalar_count; s++)
        ok = put_scalar(run, g, run->spec->scalars[s].name, stream, error);
    ok = ok && (!run->mode.number || !sl_has_adjoints(run) ||
                put_scalar(run, g, "wavemaker", stream, error));
    for (int i = 0; ok && run->spec->averages && i < 2 * run->spec->field_count; i++) {
        char name[SL_MAX_NAME + sizeof "_mean"];
        snprintf(name, sizeof name, "%s_%s", run->spec->names[i / 2], i % 2 ? "rms" : "mean");
        ok = put_scalar(run, g, name, stream, error);
    }
    for (int i = 0; ok && run->spec->averages && i < run->spec->formula_count; i++)
        ok = put_scalar(run, g, run->spec->stored[3 * run->spec->field_count + i], stream, error);
    return ok;
}

static void put_heading(FILE *stream, const char *type) {
    fprintf(stream,
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<VTKFile type=\"%s\" version=\"1.0\" "
            "byte_order=\"%sEndian\" header_type=\"UInt64\">\n<%s>\n",
            type, __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? "Big" : "Little", type);
}

static bool write_snapshot(sl_pool *scratch, const sl_result *run, const grid *g, const char *path,
                           sl_error *error) {
    sl_output *output = sl_pool_ok(scratch, error) ? sl_output_open(scratch, path, error) : NULL;
    if (!output)
        return false;
    FILE *stream = output->stream;
    put_heading(stream, "UnstructuredGrid");
    fprintf(stream, "<Piece NumberOfPoints=\"%zu\" NumberOfCells=\"%zu\">\n<Points>\n", g->points,
            g->cells);
    put_array(stream, "Float64", "Points", 3, g->coordinates, 3 * g->points * sizeof(double));
    fputs("</Points>\n<Cells>\n", stream);
    put_array(stream, "Int64", "connectivity", 1, g->connectivity,
              g->cells * g->corners * sizeof(int64_t));
    put_array(stream, "Int64", "offsets", 1, g->offsets, g->cells * sizeof(int64_t));
    put_array(stream, "UInt8", "types", 1, g->types, g->cells);
    fputs("</Cells>\n<PointData>\n", stream);
    if (!put_fields(run, g, stream, error))
        return false;
    fputs("</PointData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n", stream);
    return sl_output_commit(output, error);
}

bool sl_export_series(sl_result *run, const char *path, int cuts, sl_error *error) {
    const char *folder =
        sl_pool_format(run->pool, "%.*s.vtus", (int)(strlen(path) - strlen(".pvd")), path);
    sl_output *series = sl_output_open(run->pool, path, error);
    grid g;
    if (!series || !build_grid(run, cuts, &g, error))
        return false;
    if (mkdir(folder, 0777) != 0 && errno != EEXIST)
        return sl_fail(error, "%s: cannot write: %s", folder, strerror(errno));
    put_heading(series->stream, "Collection");
    for (int s = 0; s < run->snapshot_count; s++) {
        sl_pool scratch = {0};
        const bool ok = sl_result_load(run, s) &&
                        write_snapshot(&scratch, run, &g,
                                       sl_pool_format(&scratch, "%s/%06d.vtu", folder, s), error);
        sl_pool_destroy(&scratch);
        if (!ok)
            return false;
        fprintf(series->stream, "<DataSet timestep=\"%.15g\" part=\"0\" file=\"", run->times[s]);
        sl_put_xml(series->stream, sl_path_name(folder));
        fprintf(series->stream, "/%06d.vtu\"/>\n", s);
    }
    fputs("</Collection>\n</VTKFile>\n", series->stream);
    return sl_output_commit(series, error);
}
