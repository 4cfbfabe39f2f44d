#include "analysis/info.h"

#include "base/machine.h"
#include "base/text.h"
#include "mesh/topology.h"

#include <string.h>

static void put(FILE *stream, const char *key, double value) {
    fprintf(stream, "%s\t%.15g\n", key, value);
}

static void put_mesh(const sl_mesh *mesh, int pieces, FILE *stream) {
    const sl_mesh_summary s = sl_mesh_summarise(mesh);
    put(stream, "triangles", mesh->triangle_count);
    put(stream, "nodes", mesh->node_count);
    put(stream, "dual_cells", sl_mesh_edges(mesh, NULL));
    put(stream, "pieces", pieces);
    put(stream, "area", s.area);
    put(stream, "boundary_edges", s.boundary_edges);
    put(stream, "periodic_pairs", s.periodic_pairs);
    fputs("boundaries\t", stream);
    for (int g = 0; g < mesh->group_count; g++) {
        fputs(g ? "," : "", stream);
        for (const char *c = mesh->groups[g].name; *c; c++)
            fputc((unsigned char)*c < ' ' ? ' ' : *c, stream);
    }
    fputc('\n', stream);
    put(stream, "r_in", s.least_inradius);
    put(stream, "min_edge", s.shortest_edge);
    put(stream, "max_edge", s.longest_edge);
    put(stream, "min_angle", s.least_angle);
    put(stream, "max_angle", s.greatest_angle);
    put(stream, "min_quality", s.least_quality);
    if (mesh->curve_count)
        put(stream, "curved_edges", mesh->curve_count);
}

bool sl_info_write(const sl_result *result, FILE *stream) {
    sl_document *document = result->document;
    const int version = sl_read_integer(document, "/", "format_version", 1, SL_FORMAT_VERSION);
    char *commands = sl_read_text(document, result->pool, "/", "history");
    int *piece = sl_new(result->pool, int, result->mesh.triangle_count);
    if (document->failed || !sl_pool_ok(result->pool, document->error))
        return false;
    put(stream, "format_version", version);
    put_mesh(&result->mesh, sl_mesh_pieces(&result->mesh, piece), stream);
    if (result->contents >= SL_HAS_OPERATORS)
        put(stream, "degree", result->space->degree);
    if (result->contents == SL_HAS_RUN) {
        fprintf(stream, "equations\t%s\nscheme\t%s\n", sl_equations_names[result->spec->equations],
                result->spec->time.scheme->name);
        put(stream, "time", result->times[result->snapshot_count - 1]);
        put(stream, "steps", result->steps);
        put(stream, "snapshots", result->snapshot_count);
        fprintf(stream, "finished\t%s\n", result->finished ? "yes" : "no");
    }
    for (const char *line; (line = sl_text_line(&commands));)
        fprintf(stream, "command\t%s\n", line);
    return true;
}

bool sl_history_table(const sl_history *history, sl_table *table, sl_error *error) {
    const double bytes_per_cell = 60;
    if (!sl_memory_check(bytes_per_cell * (double)history->rows * history->columns, "the history",
                         error))
        return false;
    for (char *rest = sl_pool_format(table->pool, "%s", history->names); rest;)
        sl_table_add_column(table, strsep(&rest, "\t"));
    for (size_t i = 0; i < history->rows * (size_t)history->columns; i++)
        sl_table_add_number(table, history->values[i]);
    return sl_pool_ok(table->pool, error);
}

bool sl_info_history(const sl_result *run, sl_table *table) {
    sl_history history;
    table->label = run->label;
    return sl_load_history(run->document, table->pool, &history) &&
           sl_history_table(&history, table, run->document->error);
}
