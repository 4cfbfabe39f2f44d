/* The records of a Gmsh file, versions 2.0 to 4.1, before any geometry is looked at. */
#ifndef SL_MESH_MSH_H
#define SL_MESH_MSH_H

#include "base/file.h"
#include "base/vector.h"
#include "mesh/scan.h"

typedef struct {
    int64_t tag;
    sl_vec point;
    double z;
    int curve; /* the curve that it lies inside, or 0 if unknown */
} sl_msh_node;

typedef struct {
    int64_t tag;
    int nodes[4]; /* indices; the last is -1 in a triangle */
    int physical_count;
    const int *physicals;
} sl_msh_cell;

enum { SL_MAX_ARC_ORDER = 10 };

/* A line, or a side of a cell, that is not straight: Lagrange's polynomial through its nodes, at
 * even steps of its parameter. */
typedef struct {
    int order;
    int nodes[SL_MAX_ARC_ORDER + 1]; /* from one end to the other */
} sl_msh_arc;

/* A line in several groups has a record for each. */
typedef struct {
    int nodes[2], curve, physical; /* the last is -1 for no group */
} sl_msh_line;

typedef struct {
    int number;
    const char *name;
} sl_msh_name;

/* One entity of $Periodic, which is a copy of its master. */
typedef struct {
    int dimension, entity, master;
    bool has_affine;
    double affine[16];
    int pair_count;
    int (*pairs)[2]; /* node, and its master */
} sl_msh_link;

/* A curve or surface of $Entities or $PartitionedEntities. */
typedef struct {
    int dimension, tag, parent, partition;
    bool ghost;
    int physical_count;
    int *physicals;
} sl_msh_entity;

typedef struct {
    sl_pool *pool;
    int version; /* 20, 40 or 41 */

    bool has_groups; /* some element is in a group other than 0 */
    int node_count, cell_count, line_count, arc_count, name_count, surface_name_count, link_count,
        entity_count;
    sl_msh_node *nodes; /* sorted by tag */
    sl_msh_cell *cells;
    sl_msh_line *lines;
    sl_msh_arc *arcs;
    sl_msh_name *names, *surface_names; /* the first are of curves */
    sl_msh_link *links;
    sl_msh_entity *entities;
    int *last_group;      /* of version 2, while it is read */
    int partitions_known; /* how many there are at least */
    int first_partition;  /* of the first cell that has one */
    bool several_partitions;
} sl_msh;

bool sl_msh_read(sl_pool *pool, sl_bytes bytes, const char *label, sl_msh *file, sl_error *error);

/* The readers of its sections. */
void sl_msh_read_nodes(sl_scanner *in, sl_msh *file);
void sl_msh_read_parametric_nodes(sl_scanner *in, sl_msh *file);
void sl_msh_read_elements(sl_scanner *in, sl_msh *file);
void sl_msh_read_entities(sl_scanner *in, sl_msh *file);
void sl_msh_read_partitions(sl_scanner *in, sl_msh *file);

/* What they share. A tag and the count in a section's header have a width that depends on the
 * version. */
int64_t sl_msh_tag(sl_scanner *in, const sl_msh *file);
int sl_msh_section_header(sl_scanner *in, const sl_msh *file, int *blocks);
int sl_msh_node_index(sl_scanner *in, const sl_msh *file, int64_t tag);
const sl_msh_entity *sl_msh_find_entity(const sl_msh *file, int dimension, int tag);
/* Whether the nodes lie in two planes of constant z, as many in each. */
bool sl_msh_is_one_layer(const sl_msh *file);
#define SL_ONE_LAYER                                                                               \
    "the mesh is an extrusion of one layer, as for OpenFOAM; take the Extrude out, and name the "  \
    "plane surface and its curves"
/* Pass the result of an allocation through this. */
void *sl_msh_allocated(sl_scanner *in, void *memory);

#endif
