#include "newton/border.h"

#include "base/small_system.h"
#include "space/field.h"

#include <string.h>

sl_border sl_border_create(sl_pool *pool, sl_lumps *lumps, int count,
                           const sl_block_factors *factors, sl_lu_kind kind) {
    const int parts = kind == SL_LU_COMPLEX ? 2 : 1, n = parts * count;
    return (sl_border){lumps,
                       factors,
                       count,
                       parts,
                       sl_field_create(pool, factors->matrix->space, n * factors->matrix->fields),
                       sl_new(pool, double, n *n)};
}

static size_t part_size(const sl_border *border) {
    return sl_at(border->factors->matrix->space, border->factors->matrix->fields, 0);
}

static double *response_of(const sl_border *border, int j, int part) {
    return border->responses + (size_t)(j * border->parts + part) * part_size(border);
}

/* Of the real or imaginary part of a response times 1 or i: its sign, and which part it is. */
static double sign_of(int part, int factor) {
    return factor > part ? -1 : 1;
}

bool sl_border_set(const sl_border *border, sl_vec shift, bool transposed, sl_error *error) {
    const sl_block_matrix *matrix = border->factors->matrix;
    const int count = border->count, n = border->parts * count;
    if (!sl_block_factors_set(border->factors, shift, transposed, error))
        return false;
    for (int j = 0; j < count; j++) {
        sl_field_zero(matrix->space, border->parts * matrix->fields, response_of(border, j, 0));
        sl_field_copy(matrix->space, 2, border->lumps->list[j].load, response_of(border, j, 0));
        if (!sl_block_factors_solve(border->factors, response_of(border, j, 0), error))
            return false;
    }
    for (int row = 0; row < n; row++)
        for (int column = 0; column < n; column++)
            border->couplings[row * n + column] =
                sign_of(row / count, column / count) *
                    sl_lump_of(
                        border->lumps, row % count,
                        response_of(border, column % count, (row / count + column / count) % 2)) +
                (row == column ? border->lumps->list[row % count].ease : 0);
    return true;
}

bool sl_border_solve(const sl_border *border, const double *velocity, double *x, sl_error *error) {
    const sl_block_matrix *matrix = border->factors->matrix;
    const int count = border->count, n = border->parts * count;
    if (!sl_block_factors_solve(border->factors, x, error))
        return false;
    if (n == 0)
        return true;
    double A[n * n], m[2 * SL_MAX_LUMPS];
    for (int row = 0; row < n; row++)
        m[row] =
            sl_lump_of(border->lumps, row % count, x + (size_t)(row / count) * part_size(border)) +
            (velocity ? sl_lump_of(border->lumps, row, velocity) - border->lumps->list[row].target
                      : 0);
    memcpy(A, border->couplings, sizeof A);
    sl_small_solve(n, A, m);
    for (int column = 0; column < n; column++)
        for (int part = 0; part < border->parts; part++)
            sl_field_combine(matrix->space, matrix->fields,
                             -sign_of(part, column / count) * m[column],
                             response_of(border, column % count, (part + column / count) % 2), 1,
                             x + (size_t)part * part_size(border));
    if (velocity) {
        sl_multipliers found = {0};
        memcpy(found.values, m, (size_t)count * sizeof *m);
        sl_lumps_set(border->lumps, &found);
    }
    return true;
}

void sl_border_balance(const sl_border *border, double *force, double *work) {
    const sl_space *space = border->factors->matrix->space;
    for (int j = 0; j < border->count; j++) {
        sl_field_copy(space, 2, border->lumps->list[j].load, work);
        sl_field_unweigh(space, 2, work);
        sl_field_combine(space, 2,
                         -sl_lump_of(border->lumps, j, force) / sl_lump_of(border->lumps, j, work),
                         work, 1, force);
    }
}
