#include "support.h"

#include "base/output.h"
#include "base/process.h"
#include "mesh/import.h"
#include "mesh/order.h"
#include "mesh/refine.h"
#include "mesh/topology.h"

#include <string.h>

TEST(refinement_keeps_area_and_periodic_edges) {
    sl_mesh *mesh = grid_mesh(3, 0.2, "x", NULL);
    assert_ok(sl_mesh_refine(&pool, mesh, 5, &error) && sl_mesh_order(mesh, &error) &&
              sl_mesh_check(mesh, &error));
    const sl_mesh_summary summary = sl_mesh_summarise(mesh);
    assert_int_equal(mesh->triangle_count, 18 * 25);
    assert_int_equal(mesh->node_count, 16 * 16);
    assert_int_equal(summary.periodic_pairs, 15);
    assert_int_equal(summary.boundary_edges, 30);
    assert_near(summary.area, 1, 1e-14);
}

TEST(a_torus_has_euler_characteristic_zero) {
    const sl_mesh *mesh = grid_mesh(4, 0.2, "xy", NULL);
    assert_int_equal(sl_mesh_vertices(mesh, sl_new(&pool, int, sl_side_count(mesh))) -
                         sl_mesh_edges(mesh, NULL) + mesh->triangle_count,
                     0);
}

TEST(located_points_map_back) {
    const sl_mesh *mesh = grid_mesh(7, 0.3, "none", NULL);
    sl_locator locator;
    assert_ok(sl_locator_create(&pool, mesh, &locator, &error));
    for (int i = 0; i < 1000; i++) {
        const sl_vec point = {uniform(-0.2, 1.2), uniform(-0.2, 1.2)},
                     nearest = {fmin(1, fmax(0, point.x)), fmin(1, fmax(0, point.y))};
        sl_location at;
        assert_int_equal(sl_locate(&locator, point, &at),
                         point.x == nearest.x && point.y == nearest.y);
        assert_near(sl_norm(sl_sub(sl_triangle_point(mesh, at.triangle, at.reference), nearest)), 0,
                    1e-14);
    }
}

static sl_bytes save_with_gmsh(const char *geo, const char *format, const char *binary) {
    const char *path = sl_pool_format(&pool, "%s/mesh.msh", sl_folder_temporary(&pool, &error));
    const char *arguments[] = {"gmsh",    geo,    "-2", "-setnumber", "size", "3",
                               "-format", format, "-o", path,         binary, NULL};
    sl_process_outcome gmsh;
    sl_bytes bytes;
    assert_ok(sl_process_run(&pool, &(sl_process){arguments, "gmsh", NULL, 1}, &gmsh, &error) &&
              gmsh.succeeded && sl_file_read(&pool, path, SIZE_MAX / 4, &bytes, &error));
    return bytes;
}

/* A file that ends just before its $Periodic is a whole file of another mesh; nothing marks it. */
static void check_prefixes(sl_bytes whole) {
    const char *const none[] = {NULL}, *periodic = memmem(whole.data, whole.size, "$Periodic", 9);
    sl_mesh expected;
    assert_ok(sl_mesh_import(&pool, (sl_mesh_files){.mesh = whole}, "whole",
                             (sl_mesh_choices){.periodic = none}, &expected, &error));
    for (size_t size = 0; size < whole.size; size++) {
        sl_pool scratch = {0};
        sl_mesh mesh;
        const bool accepted = sl_mesh_import(
            &scratch, (sl_mesh_files){.mesh = {sl_pool_text(&scratch, whole.data, size), size}},
            "prefix", (sl_mesh_choices){.periodic = none}, &mesh, &error);
        const bool before_periodic =
            periodic && (whole.data + size == periodic || whole.data + size + 1 == periodic);
        assert_ok(!accepted || before_periodic || sl_mesh_same(&mesh, &expected));
        sl_pool_destroy(&scratch);
    }
}

TEST(every_prefix_is_refused_or_the_same) {
    static const char *const formats[][2] = {
        {"msh22", NULL}, {"msh22", "-bin"}, {"msh40", NULL}, {"msh41", NULL}, {"msh41", "-bin"}};
    for (size_t f = 0; f < sizeof formats / sizeof *formats; f++) {
        check_prefixes(save_with_gmsh("cases/kovasznay/domain.geo", formats[f][0], formats[f][1]));
        check_prefixes(
            save_with_gmsh("cases/taylor-green/square.geo", formats[f][0], formats[f][1]));
    }
}

MAIN(ENTRY(refinement_keeps_area_and_periodic_edges), ENTRY(a_torus_has_euler_characteristic_zero),
     ENTRY(located_points_map_back), ENTRY(every_prefix_is_refused_or_the_same))
