#include "mesh/select.h"

#include "base/text.h"

#include <limits.h>

static bool find_number(const sl_msh *file, bool of_surface, const char *name, int *number,
                        sl_error *error) {
    const sl_msh_name *known = of_surface ? file->surface_names : file->names;
    const int count = of_surface ? file->surface_name_count : file->name_count;
    const char **names = sl_new(file->pool, const char *, count + 1);
    double value;
    int index;
    if (!sl_pool_ok(file->pool, error))
        return false;
    for (int i = 0; i < count; i++)
        names[i] = known[i].name;
    if (sl_names_find(names, name) < 0 && sl_text_number(name, &value) && value >= 0 &&
        value <= INT_MAX && value == floor(value)) {
        *number = (int)value;
        return true;
    }
    if (!sl_names_choose(names, name, of_surface ? "Physical Surface" : "Physical Curve", &index,
                         error))
        return false;
    *number = known[index].number;
    return true;
}

bool sl_keep_surfaces(sl_msh *file, const char *const *surfaces, sl_error *error) {
    if (!surfaces[0])
        return true;
    bool *kept = sl_new(file->pool, bool, file->cell_count);
    if (!sl_pool_ok(file->pool, error))
        return false;
    for (; *surfaces; surfaces++) {
        int number = 0, found = 0;
        if (!find_number(file, true, *surfaces, &number, error))
            return false;
        for (int c = 0; c < file->cell_count; c++)
            for (int i = 0; i < file->cells[c].physical_count; i++) {
                kept[c] |= file->cells[c].physicals[i] == number;
                found += file->cells[c].physicals[i] == number;
            }
        if (!found)
            return sl_fail(error, "--surface: no cell is in the Physical Surface '%.80s'",
                           *surfaces);
    }
    const int count = file->cell_count;
    file->cell_count = 0;
    for (int c = 0; c < count; c++)
        if (kept[c])
            file->cells[file->cell_count++] = file->cells[c];
    return true;
}

bool sl_open_walls(const sl_msh *file, const char *const *walls, const sl_connector *connector,
                   sl_error *error) {
    for (; *walls; walls++) {
        int number = 0, opened = 0;
        if (!find_number(file, false, *walls, &number, error))
            return false;
        for (int i = 0; i < file->line_count; i++) {
            const sl_msh_line *line = &file->lines[i];
            const int left = sl_connector_side(connector, line->nodes[0], line->nodes[1]),
                      right = sl_connector_side(connector, line->nodes[1], line->nodes[0]);
            if (line->physical != number || left == SL_NO_SIDE || right == SL_NO_SIDE)
                continue;
            connector->mesh->across[left] = connector->mesh->across[right] = SL_NO_SIDE;
            opened++;
        }
        if (!opened)
            return sl_fail(error,
                           "--wall: the curve '%.80s' is nowhere between two cells; put it into "
                           "its surface with Curve{...} In Surface{...}",
                           *walls);
    }
    return true;
}
