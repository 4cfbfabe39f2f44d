/* $Entities and $PartitionedEntities, which say what group and partition an element is in. */
#include "mesh/msh.h"

#include <stdlib.h>

static int compare_entities(const void *left, const void *right) {
    const sl_msh_entity *a = left, *b = right;
    if (a->dimension != b->dimension)
        return a->dimension - b->dimension;
    return (a->tag > b->tag) - (a->tag < b->tag);
}

const sl_msh_entity *sl_msh_find_entity(const sl_msh *file, int dimension, int tag) {
    sl_msh_entity key = {.dimension = dimension, .tag = tag};
    return file->entity_count ? bsearch(&key, file->entities, (size_t)file->entity_count,
                                        sizeof key, compare_entities)
                              : NULL;
}

static void add_entity(sl_scanner *in, sl_msh *file, sl_msh_entity entity) {
    if (in->failed || (entity.dimension != 1 && entity.dimension != 2))
        return;
    file->entities = sl_msh_allocated(
        in, sl_pool_grow(file->pool, file->entities, (size_t)file->entity_count, sizeof entity));
    if (file->entities)
        file->entities[file->entity_count++] = entity;
}

static int *read_list(sl_scanner *in, sl_msh *file, int *count) {
    *count = sl_scan_count(in, sl_scan_size(in));
    int *list = sl_msh_allocated(in, sl_new(file->pool, int, *count));
    for (int i = 0; i < *count && !in->failed; i++)
        list[i] = abs(sl_scan_int(in)); /* the sign is an orientation */
    return list;
}

static void read_entity(sl_scanner *in, sl_msh *file, int dimension, bool partitioned) {
    sl_msh_entity entity = {.dimension = dimension, .tag = sl_scan_int(in)};
    int parent_dimension = dimension, count = 0;
    entity.parent = entity.tag;
    if (partitioned) {
        parent_dimension = sl_scan_int(in);
        entity.parent = sl_scan_int(in);
        const int *partitions = read_list(in, file, &count);
        entity.partition = count && !in->failed ? partitions[0] : 0;
    }
    sl_scan_skip_reals(in, dimension == 0 && file->version == 41 ? 3 : 6);
    entity.physicals = read_list(in, file, &entity.physical_count);
    if (dimension > 0)
        read_list(in, file, &count);
    if (parent_dimension != dimension)
        entity.physical_count = entity.parent = 0; /* a seam between partitions */
    add_entity(in, file, entity);
}

static void read_entities(sl_scanner *in, sl_msh *file, bool partitioned) {
    int counts[4];
    for (int dimension = 0; dimension < 4; dimension++)
        counts[dimension] = sl_scan_count(in, sl_scan_size(in));
    for (int dimension = 0; dimension < 4; dimension++)
        for (int i = 0; i < counts[dimension] && !in->failed; i++)
            read_entity(in, file, dimension, partitioned);
    if (!in->failed && file->entity_count)
        qsort(file->entities, (size_t)file->entity_count, sizeof *file->entities, compare_entities);
}

void sl_msh_read_entities(sl_scanner *in, sl_msh *file) {
    read_entities(in, file, false);
}

void sl_msh_read_partitions(sl_scanner *in, sl_msh *file) {
    file->partitions_known = sl_scan_count(in, sl_msh_tag(in, file));
    int ghosts = sl_scan_count(in, sl_msh_tag(in, file));
    for (int i = 0; i < ghosts && !in->failed; i++) {
        add_entity(in, file,
                   (sl_msh_entity){.dimension = 2, .tag = sl_scan_int(in), .ghost = true});
        sl_scan_int(in);
    }
    read_entities(in, file, true);
}
