/* Opening and closing documents. One that is read from a pipe, or being written, is an image in
 * memory. */
#include "io/document.h"

#include "base/machine.h"

#include <errno.h>

#include <hdf5.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define FORMAT_NAME "slflow"

void sl_document_fail(sl_document *document, const char *format, ...) {
    if (document->failed)
        return;
    char cause[sizeof document->error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    sl_error_set(document->error, "%s: %s", document->label, cause);
    document->failed = true;
}

int64_t sl_document_check(sl_document *document, int64_t result, const char *path) {
    if (result < 0 && document->output)
        sl_document_fail(document, "cannot write: %s", strerror(errno ? errno : EIO));
    else if (result < 0)
        sl_document_fail(document, "the document is damaged: cannot read %s", path);
    return result;
}

/* These let HDF5 work on our image, and leave it to us when the file is closed. */
static void *image_allocate(size_t size, H5FD_file_image_op_t operation, void *document) {
    (void)size, (void)operation;
    return ((sl_document *)document)->image.data;
}

static void *image_copy(void *to, const void *from, size_t size, H5FD_file_image_op_t operation,
                        void *document) {
    (void)from, (void)size, (void)operation, (void)document;
    return to;
}

static void *image_resize(void *old, size_t size, H5FD_file_image_op_t operation, void *object) {
    sl_document *document = object;
    sl_error ignored;
    (void)operation;
    errno = ENOMEM;
    char *data = sl_memory_check((double)size, "", &ignored) ? realloc(old, size) : NULL;
    if (data)
        document->image = (sl_bytes){data, size};
    return data;
}

static herr_t image_free(void *data, H5FD_file_image_op_t operation, void *document) {
    (void)data, (void)operation, (void)document;
    return 0;
}

static void *share(void *document) {
    return document;
}

static herr_t unshare_nothing(void *document) {
    (void)document;
    return 0;
}

static hid_t access_list(sl_document *document, bool in_memory) {
    const size_t increment = 1 << 18;
    hid_t list = H5Pcreate(H5P_FILE_ACCESS);
    H5Pset_libver_bounds(list, H5F_LIBVER_V110,
                         H5F_LIBVER_V110);  /* the first with checksums on everything */
    H5Pset_file_locking(list, false, true); /* no file changes once it has its name */
    if (!in_memory)
        return list;
    H5Pset_fapl_core(list, increment, false);
    H5Pset_file_image_callbacks(
        list, &(H5FD_file_image_callbacks_t){image_allocate, image_copy, image_resize, image_free,
                                             share, unshare_nothing, document});
    return list;
}

static void release(void *object) {
    sl_document *document = object;
    /* HDF5 can crash when it closes a file on which a write has failed. */
    if (document->file >= 0 && !(document->failed && document->output && !document->owns_image))
        H5Fclose(document->file);
    if (document->owns_image)
        free(document->image.data);
}

static sl_document *start(sl_pool *pool, const char *label, sl_error *error) {
    H5dont_atexit();
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    H5PLset_loading_state(0); /* a document must not load code */
    sl_document *document = sl_new(pool, sl_document, 1);
    if (document)
        *document =
            (sl_document){.pool = pool, .error = error, .label = label, .file = H5I_INVALID_HID};
    return (document && sl_pool_defer(pool, release, document)) || sl_out_of_memory(error)
               ? document
               : NULL;
}

/* HDF5 tells files in memory apart by their names, and tries to open each on disk. */
static const char *memory_name(const sl_document *document, char name[64]) {
    snprintf(name, 64, "/dev/null/%p", (const void *)document);
    return name;
}

bool sl_is_hdf5(const char *bytes) {
    return strncmp(bytes, "\x89HDF", 4) == 0;
}

static void refuse_foreign(sl_document *document, const char *first) {
    if (sl_is_hdf5(first))
        sl_document_fail(document, "the document is cut short or damaged");
    else if (*first == '$')
        sl_document_fail(document,
                         "this is a Gmsh mesh, not a document; pass it through sl-mesh first");
    else
        sl_document_fail(document,
                         "this is not an HDF5 document; sl-mesh, sl-ops and sl-run write those");
}

static void check_format(sl_document *document) {
    if (H5Aexists(document->file, "format") <= 0 ||
        strcmp(sl_read_text(document, document->pool, "/", "format"), FORMAT_NAME) != 0)
        sl_document_fail(document, "this HDF5 file is damaged, or was not written by these tools");
    const int version = sl_read_integer(document, "/", "format_version", 1, INT32_MAX);
    if (version > SL_FORMAT_VERSION)
        sl_document_fail(document,
                         "its format version %d is newer than this program's %d; upgrade the tools",
                         version, SL_FORMAT_VERSION);
}

/* With a path, `bytes` are only the first of the file. */
static sl_document *open_document(sl_pool *pool, const char *path, sl_bytes bytes,
                                  const char *label, sl_error *error) {
    sl_document *document = start(pool, label, error);
    if (!document)
        return NULL;
    char name[64];
    hid_t list = access_list(document, !path);
    if (!path) {
        document->image = bytes;
        H5Pset_file_image(list, bytes.data, bytes.size);
    }
    document->file = H5Fopen(path ? path : memory_name(document, name), H5F_ACC_RDONLY, list);
    H5Pclose(list);
    if (document->file < 0)
        refuse_foreign(document, bytes.data);
    else
        check_format(document);
    return document->failed ? NULL : document;
}

sl_document *sl_document_from_bytes(sl_pool *pool, sl_bytes bytes, const char *label,
                                    sl_error *error) {
    return open_document(pool, NULL, bytes, label, error);
}

sl_document *sl_document_open(sl_pool *pool, const char *path, sl_error *error) {
    char first[SL_PEEK];
    sl_bytes bytes = {first, sizeof first};
    if (sl_file_peek(path, first))
        return open_document(pool, path, bytes, path, error);
    return sl_file_read(pool, path, PTRDIFF_MAX, &bytes, error)
               ? sl_document_from_bytes(pool, bytes, sl_path_label(path), error)
               : NULL;
}

static sl_document *create(sl_pool *pool, const char *label, sl_output *output, size_t reserved,
                           sl_error *error) {
    sl_document *document = start(pool, label, error);
    if (!document)
        return NULL;
    char name[64];
    const char *path = output && reserved ? output->temporary : NULL;
    document->output = output;
    document->owns_image = !path;
    hid_t access = access_list(document, !path), creation = H5Pcreate(H5P_FILE_CREATE);
    H5Pset_obj_track_times(creation, false);
    document->file = sl_document_check(
        document,
        H5Fcreate(path ? path : memory_name(document, name), H5F_ACC_TRUNC, creation, access), "/");
    H5Pclose(creation);
    H5Pclose(access);
    if (path && !document->failed && !sl_output_reserve(output, reserved))
        sl_document_check(document, -1, "/");
    sl_write_text(document, "/", "format", FORMAT_NAME);
    sl_write_number(document, "/", "format_version", SL_INTEGER, SL_FORMAT_VERSION);
    return document->failed ? NULL : document;
}

sl_document *sl_document_scratch(sl_pool *pool, const char *label, sl_error *error) {
    return create(pool, label, NULL, 0, error);
}

sl_document *sl_document_create_on_disk(sl_pool *pool, const char *path, size_t most_bytes,
                                        sl_error *error) {
    sl_output *output = sl_output_open(pool, path, error);
    if (!output ||
        (isatty(fileno(output->stream)) &&
         !sl_fail_usage(
             error, "HDF5 is not written to a terminal; give -o FILE, or pipe into the next tool")))
        return NULL;
    return create(pool, output->label, output, most_bytes, error);
}

sl_document *sl_document_create(sl_pool *pool, const char *path, sl_error *error) {
    return sl_document_create_on_disk(pool, path, 0, error);
}

/* The image and the reserved file are longer than the document. Its end stands in the superblock,
 * whose version 3 has it in the eight bytes from byte 28. */
static size_t closed_size(const sl_document *document) {
    enum { PLACE = 28, WIDTH = 8 };
    unsigned char bytes[WIDTH] = {0};
    size_t size = 0;
    if (document->owns_image)
        memcpy(bytes, document->image.data + PLACE, WIDTH);
    else if (pread(fileno(document->output->stream), bytes, WIDTH, PLACE) != WIDTH)
        return 0;
    for (int i = WIDTH - 1; i >= 0; i--)
        size = size << 8 | bytes[i];
    return document->owns_image && size > document->image.size ? 0 : size;
}

bool sl_document_commit(sl_document *document) {
    if (document->failed)
        return false;
    sl_document_check(document, H5Fclose(document->file), "/");
    document->file = H5I_INVALID_HID;
    if (document->failed)
        return false;
    FILE *stream = document->output->stream;
    const size_t size = closed_size(document);
    if (size == 0 || (document->owns_image ? fwrite(document->image.data, 1, size, stream) != size
                                           : ftruncate(fileno(stream), (off_t)size) != 0))
        return sl_output_fail(document->output, document->error);
    return sl_output_commit(document->output, document->error);
}

void sl_document_inherit(sl_document *from, sl_document *to, const char *command) {
    const char *before = from ? sl_read_text(from, to->pool, "/", "history") : "";
    const char *history = command ? sl_pool_format(to->pool, "%s%s\n", before, command) : before;
    to->failed |= (from && from->failed) || !sl_pool_ok(to->pool, to->error);
    sl_write_text(to, "/", "history", history);
}
