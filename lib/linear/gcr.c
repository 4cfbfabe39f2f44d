#include "linear/gcr.h"

#include "space/field.h"

sl_gcr sl_gcr_create(sl_pool *pool, const sl_space *space, int fields) {
    return (sl_gcr){.space = space,
                    .fields = fields,
                    .directions = sl_field_create(pool, space, SL_GCR_DEPTH * fields),
                    .images = sl_field_create(pool, space, SL_GCR_DEPTH * fields)};
}

static double product(const sl_gcr *gcr, const double *a, const double *b) {
    return sl_field_weighted_dot(gcr->space, gcr->fields, gcr->weights, a, b) /
           gcr->space->total_area;
}

double sl_gcr_norm(const sl_gcr *gcr, const double *x) {
    return sqrt(product(gcr, x, x));
}

bool sl_gcr_cycle(const sl_gcr *gcr, const sl_linear_map *map, double goal, double *residual,
                  double *x) {
    const sl_space *space = gcr->space;
    const int n = gcr->fields;
    for (int k = 0; k < SL_GCR_DEPTH && sl_gcr_norm(gcr, residual) > goal; k++) {
        double *direction = gcr->directions + sl_at(space, k * n, 0),
               *image = gcr->images + sl_at(space, k * n, 0);
        if (!map->precondition(map->context, residual, direction))
            return false;
        map->apply(map->context, direction, image);
        for (int j = 0; j < k; j++) {
            const size_t at = sl_at(space, j * n, 0);
            const double part = product(gcr, image, gcr->images + at);
            sl_field_combine(space, n, -part, gcr->images + at, 1, image);
            sl_field_combine(space, n, -part, gcr->directions + at, 1, direction);
        }
        const double size = sl_gcr_norm(gcr, image);
        if (!(size > 0 && isfinite(size)))
            break;
        sl_field_combine(space, n, 1 / size, image, 0, image);
        sl_field_combine(space, n, 1 / size, direction, 0, direction);
        const double length = product(gcr, residual, image);
        sl_field_combine(space, n, length, direction, 1, x);
        sl_field_combine(space, n, -length, image, 1, residual);
    }
    return true;
}
