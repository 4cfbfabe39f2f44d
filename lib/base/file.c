#include "base/file.h"

#include "base/machine.h"
#include "base/text.h"

#include <dirent.h>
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

static bool read_all(int descriptor, size_t limit, sl_bytes *bytes, sl_error *error) {
    struct stat status;
    size_t known = fstat(descriptor, &status) == 0 ? (size_t)status.st_size : 0, capacity = 0;
    while (known <= limit && bytes->size <= limit) {
        if (bytes->size + 1 >= capacity) {
            capacity = capacity ? 2 * capacity : known + 65536;
            if (!sl_memory_check((double)capacity, "reading it", error))
                return false;
            char *larger = realloc(bytes->data, capacity);
            if (!larger)
                return sl_out_of_memory(error);
            bytes->data = larger;
        }
        ssize_t got = read(descriptor, bytes->data + bytes->size, capacity - bytes->size - 1);
        if (got < 0)
            return sl_fail(error, "cannot read: %s", strerror(errno));
        bytes->size += (size_t)got;
        bytes->data[bytes->size] = '\0';
        if (got == 0)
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

void sl_folder_remove(const char *path) {
    DIR *folder = opendir(path);
    if (!folder)
        return;
    for (const struct dirent *entry; (entry = readdir(folder));)
        unlinkat(dirfd(folder), entry->d_name, 0);
    closedir(folder);
    rmdir(path);
}

static void release_folder(void *path) {
    sl_folder_remove(path);
}

const char *sl_folder_temporary(sl_pool *pool, sl_error *error) {
    const char *base = getenv("TMPDIR");
    char *path = sl_pool_format(pool, "%s/sl-XXXXXX", base && *base == '/' ? base : "/tmp");
    if (!sl_pool_ok(pool, error))
        return NULL;
    if (mkdtemp(path) && sl_pool_defer(pool, release_folder, path))
        return path;
    sl_error_set(error, "%s: cannot make a temporary folder: %s; set TMPDIR", path,
                 strerror(errno));
    return NULL;
}

static void release_output(void *object) {
    sl_output *output = object;
    if (output->stream && output->stream != stdout)
        fclose(output->stream);
    if (output->temporary)
        unlink(output->temporary);
}

/* The temporary file is a hidden neighbour, so that renaming it is atomic. */
static FILE *open_temporary(sl_pool *pool, sl_output *output, const char *path) {
    char *target = realpath(path, NULL); /* write through a link, and keep the link */
    output->path = sl_pool_format(pool, "%s", target ? target : path);
    free(target);
    if (!output->path || (sl_path_exists(path) && access(path, W_OK) != 0))
        return NULL;
    const char *name = sl_path_name(output->path);
    char *temporary =
        sl_pool_format(pool, "%.*s.%.200s.XXXXXX", (int)(name - output->path), output->path, name);
    int descriptor = temporary ? mkostemp(temporary, O_CLOEXEC) : -1;
    if (descriptor < 0)
        return NULL;
    output->temporary = temporary;
    mode_t mask = umask(0);
    umask(mask);
    fchmod(descriptor, 0666 & ~mask);
    return fdopen(descriptor, "w");
}

sl_output *sl_output_open(sl_pool *pool, const char *path, sl_error *error) {
    sl_output *output = sl_new(pool, sl_output, 1);
    if (output)
        sl_pool_defer(pool, release_output, output);
    if (!output || !sl_pool_ok(pool, error))
        return NULL;
    struct stat status;
    output->label = sl_path_is_stream(path) ? "standard output" : path;
    errno = ENOENT;
    if (sl_path_is_stream(path))
        output->stream = stdout;
    else if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        output->stream = fopen(path, "we");
    else if (*path)
        output->stream = open_temporary(pool, output, path);
    return output->stream || sl_output_fail(output, error) ? output : NULL;
}

bool sl_output_fail(const sl_output *output, sl_error *error) {
    const char *cause = errno == EPIPE ? "the program that reads it has closed the pipe"
                                       : strerror(errno ? errno : EIO);
    return sl_fail(error, "%s: cannot write: %s", output->label, cause);
}

bool sl_output_commit(sl_output *output, sl_error *error) {
    if (fflush(output->stream) != 0 || ferror(output->stream))
        return sl_output_fail(output, error);
    if (!output->temporary)
        return true;
    if (fsync(fileno(output->stream)) != 0 && errno != EINVAL)
        return sl_output_fail(output, error);
    if (rename(output->temporary, output->path) != 0)
        return sl_output_fail(output, error);
    output->temporary = NULL;
    return true;
}
