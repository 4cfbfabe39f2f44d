/* $Nodes, and the way from a tag to its node. */
#include "mesh/msh.h"

#include "base/machine.h"

#include <stdlib.h>

static int compare_tags(const void *left, const void *right) {
    const sl_msh_node *a = left, *b = right;
    return (a->tag > b->tag) - (a->tag < b->tag);
}

/* Without a scanner an unknown tag is no fault, and gives -1. */
int sl_msh_node_index(sl_scanner *in, const sl_msh *file, int64_t tag) {
    if (tag >= 1 && tag <= file->node_count && file->nodes[tag - 1].tag == tag)
        return (int)tag - 1;
    sl_msh_node key = {.tag = tag};
    const sl_msh_node *node =
        bsearch(&key, file->nodes, (size_t)file->node_count, sizeof key, compare_tags);
    if (!node && in)
        sl_scan_fail(in, "an element names node %lld, which does not exist", (long long)tag);
    return node ? (int)(node - file->nodes) : -1;
}

static void read_point(sl_scanner *in, sl_msh_node *node) {
    node->point.x = sl_scan_real(in);
    node->point.y = sl_scan_real(in);
    node->z = sl_scan_real(in);
}

static void read_list(sl_scanner *in, sl_msh *file, int count, bool parametric) {
    for (; file->node_count < count && !in->failed; file->node_count++) {
        file->nodes[file->node_count].tag = sl_msh_tag(in, file);
        read_point(in, &file->nodes[file->node_count]);
        if (!parametric)
            continue;
        int dimension = sl_scan_int(in);
        sl_scan_int(in);
        sl_scan_skip_reals(in, dimension % 3);
    }
}

static void read_block(sl_scanner *in, sl_msh *file, int room) {
    int first = sl_scan_int(in), second = sl_scan_int(in), parametric = sl_scan_int(in);
    int dimension = file->version == 41 ? first : second;
    const sl_msh_entity *curve = sl_msh_find_entity(file, 1, file->version == 41 ? second : first);
    int count = sl_scan_count(in, sl_scan_size(in));
    if (count > room)
        sl_scan_fail(in, "there are more nodes than the section's header says");
    sl_msh_node *nodes = file->nodes + file->node_count;
    for (int i = 0; file->version == 41 && i < count && !in->failed; i++)
        nodes[i].tag = sl_msh_tag(in, file);
    for (int i = 0; i < count && !in->failed; i++) {
        if (file->version == 40)
            nodes[i].tag = sl_msh_tag(in, file);
        read_point(in, &nodes[i]);
        sl_scan_skip_reals(in, parametric ? dimension : 0);
        nodes[i].curve = dimension == 1 && curve ? curve->parent : 0;
        file->node_count++;
    }
}

static void read_nodes(sl_scanner *in, sl_msh *file, bool parametric) {
    int blocks, count = sl_msh_section_header(in, file, &blocks);
    if (!in->failed &&
        !sl_memory_check((double)count * sizeof(sl_msh_node), "reading the nodes", in->error))
        sl_scan_fail(in, "%s", in->error->message);
    if (in->failed)
        return;
    file->nodes = sl_msh_allocated(in, sl_new(file->pool, sl_msh_node, count));
    if (file->version == 20)
        read_list(in, file, count, parametric);
    for (int b = 0; file->version != 20 && b < blocks && !in->failed; b++)
        read_block(in, file, count - file->node_count);
    if (in->failed)
        return;
    qsort(file->nodes, (size_t)file->node_count, sizeof *file->nodes, compare_tags);
    for (int i = 1; i < file->node_count; i++)
        if (file->nodes[i].tag == file->nodes[i - 1].tag)
            sl_scan_fail(in, "node %lld is defined twice", (long long)file->nodes[i].tag);
}

void sl_msh_read_nodes(sl_scanner *in, sl_msh *file) {
    read_nodes(in, file, false);
}

void sl_msh_read_parametric_nodes(sl_scanner *in, sl_msh *file) {
    read_nodes(in, file, true);
}

bool sl_msh_is_one_layer(const sl_msh *file) {
    sl_range z = SL_EMPTY_RANGE;
    int low = 0, high = 0;
    for (int i = 0; i < file->node_count; i++)
        z = sl_range_with(z, file->nodes[i].z);
    for (int i = 0; i < file->node_count; i++) {
        low += file->nodes[i].z - z.low < 1e-6 * (z.high - z.low);
        high += z.high - file->nodes[i].z < 1e-6 * (z.high - z.low);
    }
    return low >= 3 && low == high && low + high == file->node_count;
}
