/* The groups and arrays of a document. Arrays carry checksums, and nothing carries a time. */
#include "io/document.h"

#include "base/machine.h"

#include <hdf5.h>
#include <math.h>

bool sl_document_has(sl_document *document, const char *path) {
    return !document->failed && H5Lexists(document->file, path, H5P_DEFAULT) > 0;
}

void sl_document_group(sl_document *document, const char *path) {
    if (document->failed)
        return;
    hid_t list = H5Pcreate(H5P_GROUP_CREATE);
    H5Pset_obj_track_times(list, false);
    H5Gclose(sl_document_check(
        document, H5Gcreate2(document->file, path, H5P_DEFAULT, list, H5P_DEFAULT), path));
    H5Pclose(list);
}

void sl_document_copy(sl_document *from, const char *from_path, sl_document *to,
                      const char *to_path) {
    if (!sl_document_has(from, from_path))
        sl_document_check(from, -1, from_path);
    to->failed |= from->failed;
    if (!to->failed)
        sl_document_check(
            to, H5Ocopy(from->file, from_path, to->file, to_path, H5P_DEFAULT, H5P_DEFAULT),
            to_path);
}

static size_t element_count(sl_layout layout) {
    size_t count = 1;
    for (int d = 0; d < layout.rank; d++)
        count *= layout.shape[d];
    return count;
}

static hid_t memory_type(sl_layout layout) {
    return layout.type == SL_REAL ? H5T_NATIVE_DOUBLE : H5T_NATIVE_INT;
}

static void extents_of(sl_layout layout, hsize_t extents[SL_MAX_RANK]) {
    for (int d = 0; d < SL_MAX_RANK; d++)
        extents[d] = layout.shape[d];
}

static hid_t memory_space(sl_layout layout) {
    hsize_t used[SL_MAX_RANK], held[SL_MAX_RANK];
    extents_of(layout, used);
    extents_of(layout, held);
    if (layout.stride)
        held[layout.rank - 1] = layout.stride;
    hid_t space = H5Screate_simple(layout.rank, held, NULL);
    H5Sselect_hyperslab(space, H5S_SELECT_SET, (hsize_t[SL_MAX_RANK]){0}, NULL, used, NULL);
    return space;
}

/* Equal chunks of about a megabyte, which a checksum needs. */
static sl_layout chunk_of(sl_layout layout) {
    const size_t chunk_elements = 1 << 17;
    for (int d = 0; d < layout.rank; d++) {
        const size_t parts = 1 + element_count(layout) / chunk_elements;
        layout.shape[d] = (layout.shape[d] + parts - 1) / parts;
        if (layout.shape[d] > 1)
            break;
    }
    return layout;
}

static hid_t creation_list(sl_layout layout) {
    hid_t list = H5Pcreate(H5P_DATASET_CREATE);
    hsize_t chunk[SL_MAX_RANK];
    H5Pset_obj_track_times(list, false);
    extents_of(chunk_of(layout), chunk);
    if (element_count(layout) == 0)
        return list;
    H5Pset_chunk(list, layout.rank, chunk);
    /* Zeros pass Fletcher's sum, so a hole in the file would read as a field. They are no deflate
     * stream, and at level 0 that only frames the bytes. */
    if (H5Zfilter_avail(H5Z_FILTER_DEFLATE) > 0)
        H5Pset_deflate(list, 0);
    H5Pset_fletcher32(list);
    return list;
}

static hid_t create_array(sl_document *document, const char *path, sl_layout layout) {
    if (document->failed)
        return H5I_INVALID_HID;
    hsize_t extents[SL_MAX_RANK];
    extents_of(layout, extents);
    hid_t space = H5Screate_simple(layout.rank, extents, NULL), creation = creation_list(layout),
          access = H5Pcreate(H5P_DATASET_ACCESS);
    H5Pset_chunk_cache(access, 0, 0, 1); /* so that a fault shows in the write, not in the close */
    hid_t array = sl_document_check(
        document,
        H5Dcreate2(document->file, path, layout.type == SL_REAL ? H5T_IEEE_F64LE : H5T_STD_I32LE,
                   space, H5P_DEFAULT, creation, access),
        path);
    H5Pclose(access);
    H5Pclose(creation);
    H5Sclose(space);
    return array;
}

static hid_t box_in(hid_t array, const size_t start[SL_MAX_RANK], sl_layout box) {
    hsize_t extents[SL_MAX_RANK];
    hid_t space = H5Dget_space(array);
    extents_of(box, extents);
    H5Sselect_hyperslab(space, H5S_SELECT_SET, (hsize_t[SL_MAX_RANK]){start[0], start[1], start[2]},
                        NULL, extents, NULL);
    return space;
}

static void write_box(sl_document *document, const char *path, hid_t array,
                      const size_t start[SL_MAX_RANK], sl_layout box, const void *data) {
    if (document->failed || element_count(box) == 0)
        return;
    hid_t memory = memory_space(box), file = box_in(array, start, box);
    sl_document_check(document, H5Dwrite(array, memory_type(box), memory, file, H5P_DEFAULT, data),
                      path);
    H5Sclose(file);
    H5Sclose(memory);
}

void sl_write_array(sl_document *document, const char *path, sl_layout layout, const void *data) {
    hid_t array = create_array(document, path, layout);
    write_box(document, path, array, (size_t[SL_MAX_RANK]){0}, layout, data);
    if (!document->failed)
        sl_document_check(document, H5Dclose(array), path);
}

bool sl_write_array_from(sl_document *document, const char *path, sl_layout layout,
                         sl_box_source *source, void *context) {
    const sl_layout chunk = chunk_of(layout);
    sl_pool scratch = {0};
    double *values = sl_new(&scratch, double, element_count(chunk));
    if (!values)
        return false;
    hid_t array = create_array(document, path, layout);
    size_t start[SL_MAX_RANK] = {0};
    for (; start[0] < layout.shape[0]; start[0] += chunk.shape[0])
        for (start[1] = 0; start[1] < layout.shape[1]; start[1] += chunk.shape[1]) {
            sl_layout box = chunk;
            box.stride = 0;
            for (int d = 0; d < 2; d++)
                if (box.shape[d] > layout.shape[d] - start[d])
                    box.shape[d] = layout.shape[d] - start[d];
            source(context, start, box.shape, values);
            write_box(document, path, array, start, box, values);
        }
    if (!document->failed)
        sl_document_check(document, H5Dclose(array), path);
    sl_pool_destroy(&scratch);
    return true;
}

static void check_filters(sl_document *document, const char *path, hid_t list) {
    for (int i = 0; i < H5Pget_nfilters(list); i++) {
        char name[64] = "";
        const H5Z_filter_t filter =
            H5Pget_filter2(list, (unsigned)i, NULL, NULL, NULL, sizeof name, name, NULL);
        if (H5Zfilter_avail(filter) <= 0)
            sl_document_fail(document,
                             "%s is packed with the HDF5 filter %d (%.60s), which these tools "
                             "lack; save it with gzip or with none",
                             path, filter, *name ? name : "no name");
    }
}

/* Returns the array, and its rank and extents. */
static hid_t open_array(sl_document *document, const char *path, int *rank,
                        hsize_t extents[H5S_MAX_RANK]) {
    hid_t array =
        document->failed
            ? H5I_INVALID_HID
            : sl_document_check(document, H5Dopen2(document->file, path, H5P_DEFAULT), path);
    *rank = 0;
    if (document->failed)
        return array;
    hid_t space = H5Dget_space(array), list = H5Dget_create_plist(array);
    H5D_space_status_t status = H5D_SPACE_STATUS_ERROR;
    *rank = H5Sget_simple_extent_dims(space, extents, NULL);
    H5Dget_space_status(array, &status);
    if (*rank < 1 || H5Pget_external_count(list) != 0 || H5Pget_layout(list) == H5D_VIRTUAL ||
        (status == H5D_SPACE_STATUS_NOT_ALLOCATED && H5Sget_simple_extent_npoints(space) > 0))
        sl_document_fail(document, "the document is damaged: %s holds no data of its own", path);
    check_filters(document, path, list);
    H5Pclose(list);
    H5Sclose(space);
    return array;
}

size_t sl_read_length(sl_document *document, const char *path, size_t most) {
    const double bytes_per_row = 64;
    hsize_t extents[H5S_MAX_RANK] = {0};
    int rank;
    H5Dclose(open_array(document, path, &rank, extents));
    if (extents[0] > most)
        sl_document_fail(document, "%s has %llu rows, past the limit of %zu", path,
                         (unsigned long long)extents[0], most);
    if (!document->failed &&
        !sl_memory_check(bytes_per_row * (double)extents[0], path, document->error))
        sl_document_fail(document, "%s", document->error->message);
    return document->failed ? 0 : (size_t)extents[0];
}

static bool all_finite(sl_layout layout, const double *data) {
    const size_t columns = layout.shape[layout.rank - 1],
                 stride = layout.stride ? layout.stride : columns;
    for (size_t row = 0; row < element_count(layout) / columns; row++)
        for (size_t i = 0; i < columns; i++)
            if (!isfinite(data[row * stride + i]))
                return false;
    return true;
}

static void read_box(sl_document *document, const char *path, sl_layout layout,
                     const size_t start[SL_MAX_RANK], sl_layout box, void *data) {
    hsize_t extents[H5S_MAX_RANK] = {0};
    int rank;
    if (!data)
        sl_document_fail(document, "out of memory for %s", path);
    hid_t array = open_array(document, path, &rank, extents);
    for (int d = 0; d < layout.rank; d++)
        if (rank != layout.rank || extents[d] != layout.shape[d])
            sl_document_fail(document, "the document is damaged: %s has the wrong shape", path);
    if (data && !document->failed && element_count(box)) {
        hid_t memory = memory_space(box), file = box_in(array, start, box);
        sl_document_check(document,
                          H5Dread(array, memory_type(box), memory, file, H5P_DEFAULT, data), path);
        H5Sclose(file);
        H5Sclose(memory);
        if (!document->failed && box.type == SL_REAL && !all_finite(box, data))
            sl_document_fail(document,
                             "the document is damaged: %s holds a number that is not finite", path);
    }
    H5Dclose(array);
}

void sl_read_array(sl_document *document, const char *path, sl_layout layout, void *data) {
    read_box(document, path, layout, (size_t[SL_MAX_RANK]){0}, layout, data);
}

void sl_read_rows(sl_document *document, const char *path, sl_layout layout, size_t first,
                  size_t count, void *data) {
    size_t start[SL_MAX_RANK] = {0};
    sl_layout box = layout;
    start[layout.rank - 2] = first;
    box.shape[layout.rank - 2] = count;
    read_box(document, path, layout, start, box, data);
}
