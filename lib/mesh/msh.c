/* The sections of a Gmsh file, and the small ones among them. */
#include "mesh/msh.h"

#include "base/limits.h"
#include "base/text.h"

#include <string.h>

void *sl_msh_allocated(sl_scanner *in, void *memory) {
    if (!memory)
        sl_scan_fail(in, "out of memory");
    return memory;
}

int64_t sl_msh_tag(sl_scanner *in, const sl_msh *file) {
    return file->version == 41 || !in->binary ? sl_scan_size(in) : sl_scan_int(in);
}

int sl_msh_section_header(sl_scanner *in, const sl_msh *file, int *blocks) {
    *blocks = 1;
    if (file->version == 20) { /* this count is text even in a binary file */
        size_t length;
        in->binary = false;
        int count = sl_scan_count(in, sl_scan_size(in));
        in->binary = in->has_binary;
        if (in->binary)
            sl_scan_line(in, &length);
        return count;
    }
    *blocks = sl_scan_count(in, sl_scan_size(in));
    int count = sl_scan_count(in, sl_scan_size(in));
    for (int i = 0; file->version == 41 && i < 2; i++)
        sl_scan_size(in); /* the least and greatest tag */
    return count;
}

static void read_format(sl_scanner *in, sl_msh *file) {
    size_t length;
    in->binary = false;
    double version = sl_scan_real(in);
    int type = sl_scan_int(in), width = sl_scan_int(in);
    file->version = version >= 2 && version < 3 ? 20 : version == 4 ? 40 : version == 4.1 ? 41 : 0;
    if (!file->version)
        sl_scan_fail(in, "MSH version %g is not supported; save it with gmsh -format msh41",
                     version);
    in->size_width = file->version == 41 ? width : 8;
    if (type == 0)
        return;
    if (type != 1 || (width != 8 && !(width == 4 && file->version == 41)))
        sl_scan_fail(in, "unknown file type %d with data size %d", type, width);
    sl_scan_line(in, &length);
    in->binary = in->has_binary = !in->failed;
    int one = sl_scan_int(in);
    in->swapped = one == 1 << 24;
    if (one != 1 && !in->swapped)
        sl_scan_fail(in, "the binary header is damaged; was the file copied as text?");
}

static void read_names(sl_scanner *in, sl_msh *file) {
    in->binary = false;
    int count = sl_scan_count(in, sl_scan_size(in));
    file->names = sl_msh_allocated(in, sl_new(file->pool, sl_msh_name, count));
    file->surface_names = sl_msh_allocated(in, sl_new(file->pool, sl_msh_name, count));
    for (int i = 0; i < count && !in->failed; i++) {
        int dimension = 1, number = sl_scan_int(in);
        if (in->at[strspn(in->at, " \t")] != '"') { /* version 2.0 gives no dimension */
            dimension = number;
            number = sl_scan_int(in);
        }
        size_t length;
        const char *line = sl_scan_line(in, &length);
        bool quoted = length >= 2 && line[0] == '"' && line[length - 1] == '"';
        sl_error ignored;
        char *name =
            sl_text_decode(file->pool, line + quoted, length - 2 * (size_t)quoted, &ignored);
        if (!name)
            sl_scan_fail(in, "a physical name is not text");
        else if (dimension == 1 && *sl_text_trim(name))
            file->names[file->name_count++] = (sl_msh_name){number, sl_text_trim(name)};
        else if (dimension == 2 && *sl_text_trim(name))
            file->surface_names[file->surface_name_count++] =
                (sl_msh_name){number, sl_text_trim(name)};
    }
}

/* Reads the transform in any of its three forms, and returns the count of pairs that follows. */
static int64_t read_affine(sl_scanner *in, const sl_msh *file, sl_msh_link *link) {
    int64_t count = 0;
    if (file->version == 41) {
        count = sl_scan_size(in);
        if (count != 0 && count != 16)
            sl_scan_fail(in, "a periodic transform has %lld values, not 16", (long long)count);
        link->has_affine = count == 16;
    } else if (in->binary) {
        count = sl_scan_size(in);
        if (count >= 0)
            return count;
        link->has_affine = true;
    } else {
        link->has_affine = sl_scan_word(in, "Affine");
    }
    for (int i = 0; link->has_affine && i < 16; i++)
        link->affine[i] = sl_scan_real(in);
    return sl_scan_size(in);
}

static void read_periodic(sl_scanner *in, sl_msh *file) {
    in->binary = in->binary && file->version != 20;
    int count = sl_scan_count(in, sl_msh_tag(in, file));
    for (int i = 0; i < count && !in->failed; i++) {
        sl_msh_link link = {0};
        link.dimension = sl_scan_int(in);
        link.entity = sl_scan_int(in);
        link.master = sl_scan_int(in);
        int pairs = sl_scan_count(in, read_affine(in, file, &link));
        link.pairs =
            sl_msh_allocated(in, sl_pool_alloc(file->pool, (size_t)pairs, sizeof *link.pairs));
        for (int k = 0; link.pairs && k < pairs && !in->failed; k++) {
            int *pair = link.pairs[link.pair_count];
            for (int end = 0; end < 2; end++)
                pair[end] = sl_msh_node_index(NULL, file, sl_msh_tag(in, file));
            link.pair_count +=
                pair[0] >= 0 && pair[1] >= 0; /* Gmsh lists nodes that it did not save */
        }
        file->links = sl_msh_allocated(
            in, sl_pool_grow(file->pool, file->links, (size_t)file->link_count, sizeof link));
        if (file->links)
            file->links[file->link_count++] = link;
    }
}

/* In the order in which they depend on each other. */
enum { FORMAT, NAMES, ENTITIES, PARTITIONS, NODES, PARAMETRIC_NODES, ELEMENTS, PERIODIC, SECTIONS };

static const struct {
    const char *name, *end;
    void (*read)(sl_scanner *, sl_msh *);
} sections[SECTIONS] = {
    {"$MeshFormat", "$EndMeshFormat", read_format},
    {"$PhysicalNames", "$EndPhysicalNames", read_names},
    {"$Entities", "$EndEntities", sl_msh_read_entities},
    {"$PartitionedEntities", "$EndPartitionedEntities", sl_msh_read_partitions},
    {"$Nodes", "$EndNodes", sl_msh_read_nodes},
    {"$ParametricNodes", "$EndParametricNodes", sl_msh_read_parametric_nodes},
    {"$Elements", "$EndElements", sl_msh_read_elements},
    {"$Periodic", "$EndPeriodic", read_periodic},
};

/* After binary data the end need not start a line. */
static void skip_section(sl_scanner *in, const char *name, size_t name_length) {
    for (const char *at = in->at; (at = memmem(at, (size_t)(in->end - at), "$End", 4)); at += 4) {
        const char *before = at;
        while (before[-1] == ' ' || before[-1] == '\t')
            before--;
        if ((size_t)(in->end - at) < name_length + 3 ||
            memcmp(at + 4, name + 1, name_length - 1) != 0 ||
            !strchr(" \t\r\n", at[name_length + 3]) ||
            !(in->has_binary || before[-1] == '\n' || before[-1] == '\r'))
            continue;
        in->at = at + name_length + 3;
        return;
    }
    in->at = in->end;
    sl_scan_fail(in, "section %.*s has no end; the file is cut short",
                 name_length < 40 ? (int)name_length : 40, name);
}

static int find_section(const char *line, size_t length) {
    int s = 0;
    while (s < SECTIONS &&
           (strlen(sections[s].name) != length || memcmp(line, sections[s].name, length) != 0))
        s++;
    return s;
}

static void read_section(sl_scanner *in, sl_msh *file, int s, bool seen[SECTIONS]) {
    if (seen[s] || (file->nodes && (s == NODES || s == PARAMETRIC_NODES)))
        sl_scan_fail(in, "section %s is repeated; save the mesh again with Gmsh", sections[s].name);
    if ((s > FORMAT && !seen[FORMAT]) || (s >= ELEMENTS && !file->nodes) ||
        ((s == ENTITIES || s == PARTITIONS) && seen[ELEMENTS]))
        sl_scan_fail(in, "section %s is out of order; save the mesh again with Gmsh",
                     sections[s].name);
    if (in->failed)
        return;
    seen[s] = true;
    in->binary = in->has_binary;
    sections[s].read(in, file);
    if (!in->failed && !sl_scan_word(in, sections[s].end))
        sl_scan_fail(in, "expected %s; the file is cut short, or a count is wrong",
                     sections[s].end);
}

static bool refuse_foreign(sl_bytes bytes, const char *label, sl_error *error) {
    const char *start = bytes.data + strspn(bytes.data, " \t\r\n");
    if (strncmp(start, "$NOD", 4) == 0)
        return sl_fail(error, "%s: MSH version 1 is not supported; save it with gmsh -format msh41",
                       label);
    const char *kind = bytes.size == 0                     ? "it is empty"
                       : *start == '('                     ? "it looks like a Fluent mesh"
                       : strncmp(start, "\x89HDF", 4) == 0 ? "it is an HDF5 document"
                                                           : "it has no $MeshFormat section";
    return sl_fail(error,
                   "%s: not a Gmsh mesh: %s; give a .geo file, or a .msh file that Gmsh wrote",
                   label, kind);
}

bool sl_msh_read(sl_pool *pool, sl_bytes bytes, const char *label, sl_msh *file, sl_error *error) {
    *file = (sl_msh){.pool = pool};
    if (bytes.size >= 2 &&
        (!bytes.data[0] || !bytes.data[1] || (unsigned char)bytes.data[0] >= 0xfe)) {
        bytes.data = sl_text_decode(pool, bytes.data, bytes.size, error); /* UTF-16 */
        if (!bytes.data)
            return sl_fail_at(error, "%s: not a Gmsh mesh", label);
        bytes.size = strlen(bytes.data);
    }
    sl_scanner in = {.start = bytes.data,
                     .at = bytes.data,
                     .end = bytes.data + bytes.size,
                     .label = label,
                     .error = error};
    while (strncmp(in.at, "\xef\xbb\xbf", 3) == 0)
        in.at += 3;
    bool seen[SECTIONS] = {false};
    while (in.at < in.end && !in.failed) {
        size_t length;
        const char *line = sl_scan_line(&in, &length);
        int s = find_section(line, length);
        if (s < SECTIONS &&
            !(s == ENTITIES && file->version == 20)) /* -save_topology's is of another form */
            read_section(&in, file, s, seen);
        else if (length && *line == '$')
            skip_section(&in, line, length);
    }
    if (!seen[FORMAT])
        return refuse_foreign(bytes, label, error);
    if (!seen[ELEMENTS])
        sl_scan_fail(
            &in,
            "there is no $Elements section; the file is cut short, or was saved before meshing");
    if (!in.failed && file->first_partition && !file->several_partitions &&
        file->partitions_known > 1)
        return sl_fail(error,
                       "%s: this is one file of a split partition, so only part of the domain; "
                       "save the mesh whole, with Mesh.PartitionSplitMeshFiles = 0",
                       label);
    return !in.failed;
}
