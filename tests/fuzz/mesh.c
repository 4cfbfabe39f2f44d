#include "mesh/curve.h"
#include "mesh/import.h"
#include "mesh/order.h"
#include "mesh/refine.h"

#include <stdint.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char *const requests[][2] = {{NULL}, {NULL}, {"xy"}, {"1:2"}};
    static const char *const one[] = {"1", NULL};
    sl_pool pool = {0};
    sl_error error = {0};
    sl_mesh mesh;
    const sl_bytes bytes = {sl_pool_text(&pool, (const char *)data, size), size};
    if (sl_mesh_import(
            &pool, (sl_mesh_files){.mesh = bytes}, "fuzz",
            (sl_mesh_choices){requests[size % 4], size % 5 ? NULL : one, size % 7 ? NULL : one},
            &mesh, &error)) {
        sl_mesh_drop_unsound_curves(&mesh, &(sl_vec){0, 0});
        if (!sl_mesh_order(&mesh, &error) || !sl_mesh_check(&mesh, &error))
            abort();
        sl_mesh_refine(&pool, &mesh, 2, &error);
    }
    sl_pool_destroy(&pool);
    return 0;
}
