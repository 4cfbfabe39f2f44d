#include "mesh/topology.h"

#include "base/sets.h"
#include "mesh/curve.h"

int sl_mesh_edges(const sl_mesh *mesh, int (*sides)[2]) {
    int count = 0;
    for (int side = 0; side < sl_side_count(mesh); side++) {
        if (mesh->across[side] != SL_NO_SIDE && mesh->across[side] < side)
            continue;
        if (sides) {
            sides[count][0] = side;
            sides[count][1] = mesh->across[side];
        }
        count++;
    }
    return count;
}

int sl_mesh_pieces(const sl_mesh *mesh, int *piece) {
    sl_sets_reset(piece, mesh->triangle_count);
    for (int side = 0; side < sl_side_count(mesh); side++)
        if (mesh->across[side] > side)
            sl_sets_join(piece, side / 3, mesh->across[side] / 3);
    return sl_sets_number(piece, mesh->triangle_count);
}

int sl_mesh_vertices(const sl_mesh *mesh, int *vertex) {
    sl_sets_reset(vertex, sl_side_count(mesh));
    for (int side = 0; side < sl_side_count(mesh); side++)
        if (mesh->across[side] != SL_NO_SIDE)
            sl_sets_join(vertex, side, sl_side_next(mesh->across[side]));
    return sl_sets_number(vertex, sl_side_count(mesh));
}

sl_mesh_summary sl_mesh_summarise(const sl_mesh *mesh) {
    sl_mesh_summary s = {.least_inradius = INFINITY,
                         .shortest_edge = INFINITY,
                         .least_angle = 180,
                         .least_quality = 1};
    for (int t = 0; t < mesh->triangle_count; t++) {
        double area = sl_triangle_area(mesh, t), inradius = sl_triangle_inradius(mesh, t),
               circumradius = 1 / (4 * area);
        for (int side = 3 * t; side < 3 * t + 3; side++) {
            sl_vec along = sl_side_vector(mesh, side);
            double angle =
                180 / M_PI *
                atan2(2 * area, -sl_dot(along, sl_side_vector(mesh, sl_side_next(side))));
            circumradius *= sl_norm(along);
            s.shortest_edge = sl_min(s.shortest_edge, sl_norm(along));
            s.longest_edge = sl_max(s.longest_edge, sl_norm(along));
            s.least_angle = sl_min(s.least_angle, angle);
            s.greatest_angle = sl_max(s.greatest_angle, angle);
            s.boundary_edges += mesh->across[side] == SL_NO_SIDE;
            s.periodic_pairs += mesh->across[side] > side && sl_side_is_periodic(mesh, side);
        }
        s.area += area;
        s.least_inradius = sl_min(s.least_inradius, inradius);
        s.least_quality = sl_min(s.least_quality, 2 * inradius / circumradius);
    }
    for (int c = 0; c < mesh->curve_count; c++)
        s.area += sl_sliver_area(mesh, &mesh->curves[c]);
    return s;
}
