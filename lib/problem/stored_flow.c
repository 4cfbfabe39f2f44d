#include "problem/stored_flow.h"

#include "element/basis.h"
#include "mesh/curve.h"
#include "space/field.h"

#define BESIDE 0.1 /* of a side's length: two meshes of one curve differ by less */

bool sl_stored_flow_create(sl_pool *pool, const sl_result *run, sl_stored_flow *flow,
                           sl_error *error) {
    *flow = (sl_stored_flow){.run = run,
                             .boundary = sl_boundary_create(pool, run->space, run->spec, error)};
    return flow->boundary && sl_boundary_update(flow->boundary, run->times[run->loaded], error) &&
           sl_locator_create(pool, &run->mesh, &flow->locator, error);
}

sl_vec sl_stored_flow_on_boundary(const sl_stored_flow *flow, sl_vec point) {
    const sl_space *space = flow->run->space;
    const sl_mesh *mesh = space->mesh;
    sl_location at;
    sl_locate_nearest(&flow->locator, point, &at);
    const sl_vec inside = {sl_field_value(space, sl_result_field(flow->run, 0), at),
                           sl_field_value(space, sl_result_field(flow->run, 1), at)};
    double nearest = BESIDE, place = 0, legendre[SL_MAX_DEGREE + 1];
    int b = -1;
    for (int side = 3 * at.triangle; side < 3 * at.triangle + 3; side++) {
        const sl_vec chord = sl_to_chord(mesh, side, sl_sub(point, sl_side_start(mesh, side)));
        const double apart =
            fabs(chord.y - sl_curve_height(sl_side_curve(mesh, side), chord.x).value);
        if (mesh->across[side] == SL_NO_SIDE && apart < nearest) {
            nearest = apart;
            place = sl_max(0, sl_min(1, chord.x));
            b = sl_boundary_index(space, side);
        }
    }
    if (b < 0 || flow->boundary->flow[b] == SL_OUTFLOW)
        return inside;
    const sl_vec normal = sl_curve_normal(mesh, space->boundary_sides[b], place);
    sl_vec given = flow->boundary->flow[b] == SL_SLIP
                       ? sl_step(inside, -sl_dot(inside, normal), normal)
                       : (sl_vec){0, 0};
    sl_legendre_values(space->degree, place, legendre);
    for (int k = 0; k < space->modes; k++)
        given = sl_step(given, legendre[k], sl_boundary_velocity(flow->boundary, b, k));
    return given;
}
