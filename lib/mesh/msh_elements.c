/* $Elements. Of a curved element the corners and the sides are kept. */
#include "mesh/msh.h"

#include "base/limits.h"

#include <stdlib.h>

typedef struct {
    int corners, nodes, order;
} element_shape;

/* By Gmsh's number of the type: the point, lines, triangles and quadrilaterals. */
static const element_shape shapes[] = {
    [15] = {1, 1, 0},   [1] = {2, 2, 1},    [8] = {2, 3, 2},     [26] = {2, 4, 3},
    [27] = {2, 5, 4},   [28] = {2, 6, 5},   [62] = {2, 7, 6},    [63] = {2, 8, 7},
    [64] = {2, 9, 8},   [65] = {2, 10, 9},  [66] = {2, 11, 10},  [2] = {3, 3, 1},
    [9] = {3, 6, 2},    [20] = {3, 9, 3},   [21] = {3, 10, 3},   [22] = {3, 12, 4},
    [23] = {3, 15, 4},  [24] = {3, 15, 5},  [25] = {3, 21, 5},   [42] = {3, 28, 6},
    [43] = {3, 36, 7},  [44] = {3, 45, 8},  [45] = {3, 55, 9},   [46] = {3, 66, 10},
    [52] = {3, 18, 6},  [53] = {3, 21, 7},  [54] = {3, 24, 8},   [55] = {3, 27, 9},
    [56] = {3, 30, 10}, [3] = {4, 4, 1},    [10] = {4, 9, 2},    [16] = {4, 8, 2},
    [36] = {4, 16, 3},  [37] = {4, 25, 4},  [38] = {4, 36, 5},   [39] = {4, 12, 3},
    [40] = {4, 16, 4},  [41] = {4, 20, 5},  [47] = {4, 49, 6},   [48] = {4, 64, 7},
    [49] = {4, 81, 8},  [50] = {4, 100, 9}, [51] = {4, 121, 10}, [57] = {4, 24, 6},
    [58] = {4, 28, 7},  [59] = {4, 32, 8},  [60] = {4, 36, 9},   [61] = {4, 40, 10},
};

static element_shape find_shape(sl_scanner *in, const sl_msh *file, int type) {
    if (type >= 0 && type < (int)(sizeof shapes / sizeof *shapes) && shapes[type].nodes)
        return shapes[type];
    bool volume = (type >= 4 && type <= 33) || (type >= 71 && type <= 132);
    if (volume && sl_msh_is_one_layer(file))
        sl_scan_fail(in, SL_ONE_LAYER);
    if (volume)
        sl_scan_fail(in,
                     "the mesh has volume elements (type %d), but the solver is 2D; mesh a plane "
                     "surface with gmsh -2",
                     type);
    sl_scan_fail(in, "element type %d is not supported; mesh with triangles or quadrilaterals",
                 type);
    return shapes[15];
}

static void add_line(sl_scanner *in, sl_msh *file, sl_msh_line line) {
    if (file->line_count == SL_MAX_TRIANGLES)
        sl_scan_fail(in, "more than %d line elements", SL_MAX_TRIANGLES);
    if (in->failed)
        return;
    file->lines = sl_msh_allocated(
        in, sl_pool_grow(file->pool, file->lines, (size_t)file->line_count, sizeof line));
    if (file->lines)
        file->lines[file->line_count++] = line;
}

static bool is_straight(const sl_msh *file, const sl_msh_arc *arc) {
    const sl_vec start = file->nodes[arc->nodes[0]].point,
                 along = sl_sub(file->nodes[arc->nodes[arc->order]].point, start);
    const double length = sl_norm(along), rounding = 1e-9 * length + 1e-14 * sl_norm(start);
    for (int i = 1; i < arc->order; i++)
        if (fabs(sl_cross(along, sl_sub(file->nodes[arc->nodes[i]].point, start))) >
            rounding * length)
            return false;
    return true;
}

/* After the corners come the inner nodes of each side in turn. */
static void add_arcs(sl_scanner *in, sl_msh *file, element_shape shape, const int *nodes) {
    for (int k = 0; shape.order > 1 && k < (shape.corners == 2 ? 1 : shape.corners) && !in->failed;
         k++) {
        sl_msh_arc arc = {shape.order, {nodes[k]}};
        for (int i = 1; i < shape.order; i++)
            arc.nodes[i] = nodes[shape.corners + k * (shape.order - 1) + i - 1];
        arc.nodes[shape.order] = nodes[(k + 1) % shape.corners];
        if (is_straight(file, &arc))
            continue;
        file->arcs = sl_msh_allocated(
            in, sl_pool_grow(file->pool, file->arcs, (size_t)file->arc_count, sizeof arc));
        if (file->arcs)
            file->arcs[file->arc_count++] = arc;
    }
}

static void read_nodes(sl_scanner *in, sl_msh *file, element_shape shape, int64_t tag,
                       const sl_msh_entity *entity) {
    sl_msh_cell cell = {tag, {-1, -1, -1, -1}, entity->physical_count, entity->physicals};
    int outer[4 * SL_MAX_ARC_ORDER] = {0};
    for (int k = 0; k < shape.nodes; k++) {
        int64_t node = sl_msh_tag(in, file);
        if (k < shape.corners * shape.order)
            outer[k] = sl_msh_node_index(in, file, node);
        if (k < shape.corners && shape.corners > 1)
            cell.nodes[k] = outer[k];
    }
    add_arcs(in, file, shape, outer);
    for (int i = 0; shape.corners == 2 && (i == 0 || i < entity->physical_count); i++)
        add_line(in, file,
                 (sl_msh_line){{cell.nodes[0], cell.nodes[1]},
                               entity->parent,
                               entity->physical_count ? entity->physicals[i] : -1});
    if (shape.corners < 3 || entity->ghost || in->failed)
        return;
    file->cells[file->cell_count++] = cell;

    if (!file->first_partition)
        file->first_partition = entity->partition;
    file->several_partitions |= entity->partition != file->first_partition;
}

/* A copy that lasts as long as the cells. Most share that of the one before. */
static int *kept_group(sl_scanner *in, sl_msh *file, int number) {
    if (!file->last_group || *file->last_group != number)
        file->last_group = sl_msh_allocated(in, sl_new(file->pool, int, 1));
    if (file->last_group)
        *file->last_group = number;
    return file->last_group;
}

/* In version 2 each element carries tags: group, entity, count of partitions, its own, others. */
static void read_tagged(sl_scanner *in, sl_msh *file, element_shape shape, int64_t tag,
                        int tag_count) {
    int tags[4] = {0};
    for (int i = 0; i < tag_count && !in->failed; i++) {
        int value = abs(sl_scan_int(in));
        if (i < 4)
            tags[i] = value;
    }
    sl_msh_entity entity = {.parent = tags[1],
                            .partition = tags[3],
                            .physical_count = tag_count > 0,
                            .physicals = kept_group(in, file, tags[0])};
    if (!entity.physicals)
        return;
    file->has_groups |= tags[0] != 0;
    if (tag_count >= 4 && (tags[2] > 1 || tags[3] > 1))
        file->partitions_known = 2;
    read_nodes(in, file, shape, tag, &entity);
}

static int read_text_element(sl_scanner *in, sl_msh *file) {
    int64_t tag = sl_msh_tag(in, file);
    element_shape shape = find_shape(in, file, sl_scan_int(in));
    read_tagged(in, file, shape, tag, sl_scan_count(in, sl_scan_int(in)));
    return 1;
}

static int block_size(sl_scanner *in, int64_t claimed, int room) {
    int count = sl_scan_count(in, claimed);
    if (count > room)
        sl_scan_fail(in, "there are more elements than the section's header says");
    return in->failed ? 0 : count;
}

static int read_binary_run(sl_scanner *in, sl_msh *file, int room) {
    element_shape shape = find_shape(in, file, sl_scan_int(in));
    int count = block_size(in, sl_scan_int(in), room),
        tag_count = sl_scan_count(in, sl_scan_int(in));
    for (int i = 0; i < count && !in->failed; i++)
        read_tagged(in, file, shape, sl_msh_tag(in, file), tag_count);
    return count;
}

static int read_block(sl_scanner *in, sl_msh *file, int room) {
    int first = sl_scan_int(in), second = sl_scan_int(in);
    const sl_msh_entity unlisted = {.parent = file->version == 41 ? second : first};
    const sl_msh_entity *entity =
        sl_msh_find_entity(file, file->version == 41 ? first : second, unlisted.parent);
    element_shape shape = find_shape(in, file, sl_scan_int(in));
    int count = block_size(in, sl_scan_size(in), room);
    for (int i = 0; i < count && !in->failed; i++)
        read_nodes(in, file, shape, sl_msh_tag(in, file), entity ? entity : &unlisted);
    return count;
}

/* In version 2 the number 0 also stands for no group, which all have when all are saved. */
static void drop_group_zero(sl_msh *file) {
    for (int i = 0; i < file->name_count; i++)
        file->has_groups |= file->names[i].number == 0;
    for (int i = 0; !file->has_groups && i < file->line_count; i++)
        file->lines[i].physical = -1;
}

void sl_msh_read_elements(sl_scanner *in, sl_msh *file) {
    int blocks, room = sl_msh_section_header(in, file, &blocks);
    file->cells = sl_msh_allocated(in, sl_new(file->pool, sl_msh_cell, room));
    while (file->version == 20 && room > 0 && !in->failed)
        room -= in->binary ? read_binary_run(in, file, room) : read_text_element(in, file);
    if (file->version == 20)
        drop_group_zero(file);
    for (int b = 0; file->version != 20 && b < blocks && !in->failed; b++)
        room -= read_block(in, file, room);
}
