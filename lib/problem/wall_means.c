#include "problem/wall_means.h"

#include "element/basis.h"
#include "space/field.h"

/* Where the modes of a side start, and their count. */
static size_t slot_of(const sl_space *space, int side, int *modes) {
    int sides = 1, rank = 0;
    for (int other = sl_side_next(side); other != side; other = sl_side_next(other)) {
        sides += space->mesh->across[other] == SL_NO_SIDE;
        rank += space->mesh->across[other] == SL_NO_SIDE && other < side;
    }
    const int room = space->count / sides;
    *modes = (int)sl_min(space->modes, room);
    return sl_at(space, 0, side / 3) + (size_t)(rank * *modes);
}

void sl_sample_wall_shear(const sl_boundary *boundary, const sl_stiffness *stiffness,
                          const double *fields, double *arrays) {
    const sl_space *space = boundary->space;
    const sl_line_rule rule = sl_gauss_legendre(space->modes);
    sl_field_zero(space, 2, arrays);
#pragma omp parallel for
    for (int b = 0; b < space->boundary_count; b++) {
        int modes;
        double *slot = arrays + slot_of(space, space->boundary_sides[b], &modes),
               legendre[SL_MAX_DEGREE + 1];
        for (int q = 0; q < rule.count; q++) {
            const double shear = sl_wall_values_at(boundary, stiffness, fields,
                                                   space->boundary_sides[b], rule.point[q])
                                     .shear;
            sl_legendre_values(space->degree, rule.point[q], legendre);
            for (int k = 0; k < modes; k++) {
                slot[k] += rule.weight[q] * legendre[k] * shear;
                slot[space->size + (size_t)k] += rule.weight[q] * legendre[k] * fabs(shear);
            }
        }
    }
}

double sl_wall_array_at(const sl_space *space, const double *array, int side, double s) {
    int modes;
    const double *slot = array + slot_of(space, side, &modes);
    double legendre[SL_MAX_DEGREE + 1], sum = 0;
    sl_legendre_values(space->degree, s, legendre);
    for (int k = 0; k < modes; k++)
        sum += slot[k] * legendre[k];
    return sum;
}
