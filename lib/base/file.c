#include "base/file.h"

#include "base/machine.h"
#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

bool sl_path_is_stream(const char *path) {
    return !path || strcmp(path, "-") == 0;
}

const char *sl_path_label(const char *path) {
    return sl_path_is_stream(path) ? "standard input" : path;
}

bool sl_path_exists(const char *path) {
    return access(path, F_OK) == 0;
}

bool sl_path_same(const char *a, const char *b) {
    struct stat first, second;
    return !sl_path_is_stream(a) && !sl_path_is_stream(b) && stat(a, &first) == 0 &&
           stat(b, &second) == 0 && S_ISREG(first.st_mode) && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

const char *sl_path_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

bool sl_file_peek(const char *path, char first[SL_PEEK]) {
    struct stat status;
    FILE *file = !sl_path_is_stream(path) && stat(path, &status) == 0 && S_ISREG(status.st_mode)
                     ? fopen(path, "re")
                     : NULL;
    if (!file)
        return false;
    first[fread(first, 1, SL_PEEK - 1, file)] = '\0';
    fclose(file);
    return true;
}

bool sl_read_more(int descriptor, sl_bytes *bytes, size_t *capacity, sl_error *error) {
    if (!bytes->data || bytes->size + 1 >= *capacity) {
        *capacity = bytes->data ? 2 * *capacity : *capacity + 65536;
        if (!sl_memory_check((double)*capacity, "reading it", error))
            return false;
        char *larger = realloc(bytes->data, *capacity);
        if (!larger)
            return sl_out_of_memory(error);
        bytes->data = larger;
    }
    const size_t room = *capacity - bytes->size - 1,
                 most = (size_t)1 << 30; /* macOS refuses 2 GiB */
    const ssize_t got = read(descriptor, bytes->data + bytes->size, room < most ? room : most);
    if (got < 0)
        return sl_fail(error, "cannot read: %s", strerror(errno));
    bytes->size += (size_t)got;
    bytes->data[bytes->size] = '\0';
    return true;
}

static bool read_all(int descriptor, size_t limit, sl_bytes *bytes, sl_error *error) {
    struct stat status;
    const size_t known = fstat(descriptor, &status) == 0 ? (size_t)status.st_size : 0;
    for (size_t capacity = known, before = 0; known <= limit && bytes->size <= limit;
         before = bytes->size) {
        if (!sl_read_more(descriptor, bytes, &capacity, error))
            return false;
        if (bytes->size == before)
            return true;
    }
    return sl_fail(error, "larger than the limit of %zu MiB for this kind of file", limit >> 20);
}

bool sl_file_read(sl_pool *pool, const char *path, size_t limit, sl_bytes *bytes, sl_error *error) {
    bool stream = sl_path_is_stream(path);
    if (stream && isatty(STDIN_FILENO))
        return sl_fail_usage(error, "no input; name a file or pipe one in");
    int descriptor = stream ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return sl_fail(error, "%s: cannot open: %s", path, strerror(errno));
    *bytes = (sl_bytes){0};
    bool ok = read_all(descriptor, limit, bytes, error);
    if (!stream)
        close(descriptor);
    if (!sl_pool_defer(pool, free, bytes->data))
        return sl_out_of_memory(error);
    if (ok && stream && bytes->size == 0)
        ok = sl_fail(error, "it is empty; did the command before this one fail?");
    return ok || sl_fail_at(error, "%s", sl_path_label(path));
}

char *sl_file_read_text(sl_pool *pool, const char *path, size_t limit, sl_error *error) {
    sl_bytes bytes;
    if (!sl_file_read(pool, path, limit, &bytes, error))
        return NULL;
    char *text = sl_text_decode(pool, bytes.data, bytes.size, error);
    if (!text)
        sl_error_prefix(error, "%s", sl_path_label(path));
    return text;
}

uint64_t sl_bytes_digest(sl_bytes bytes) {
    uint64_t digest = 0xcbf29ce484222325;
    for (size_t i = 0; i < bytes.size; i++)
        digest = (digest ^ (unsigned char)bytes.data[i]) * 0x100000001b3;
    return digest;
}
