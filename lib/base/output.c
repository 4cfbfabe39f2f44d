#include "base/output.h"

#include "base/cleanup.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static void release_folder(void *path) {
    DIR *folder = opendir(path);
    for (const struct dirent *entry; folder && (entry = readdir(folder));)
        unlinkat(dirfd(folder), entry->d_name, 0);
    if (folder)
        closedir(folder);
    rmdir(path);
    sl_cleanup_forget(path);
}

const char *sl_folder_temporary(sl_pool *pool, sl_error *error) {
    const char *base = getenv("TMPDIR");
    char *path = sl_pool_format(pool, "%s/sl-XXXXXX", base && *base == '/' ? base : "/tmp");
    if (!sl_pool_ok(pool, error))
        return NULL;
    if (!mkdtemp(path))
        return sl_fail(error, "%s: cannot make a temporary folder: %s; set TMPDIR", path,
                       strerror(errno))
                   ? path
                   : NULL;
    sl_cleanup_remember(path);
    return sl_pool_defer(pool, release_folder, path) || sl_out_of_memory(error) ? path : NULL;
}

static void release_file(void *path) {
    unlink(path);
    sl_cleanup_forget(path);
}

bool sl_file_temporary(sl_pool *pool, const char *path, sl_bytes content, sl_error *error) {
    char *kept = sl_pool_format(pool, "%s", path);
    FILE *file = kept ? fopen(kept, "wx") : NULL;
    bool ok = file != NULL;
    if (file) {
        sl_cleanup_remember(kept);
        ok = sl_pool_defer(pool, release_file, kept) &&
             fwrite(content.data, 1, content.size, file) == content.size;
        ok &= fclose(file) == 0;
    }
    return ok || sl_fail(error, "%s: cannot write: %s", path, strerror(errno));
}

/* The open descriptor that a path names, perhaps through links; or -1. */
static int descriptor_named(const char *path) {
    char names[2][PATH_MAX];
    for (int links = 0; links < 8; links++) {
        for (const char *const *folder = (const char *[]){"/dev/fd/", "/proc/self/fd/", NULL};
             *folder; folder++) {
            char *end;
            const long number = strncmp(path, *folder, strlen(*folder)) == 0
                                    ? strtol(path + strlen(*folder), &end, 10)
                                    : -1;
            if (number >= 0 && number <= INT_MAX && !*end && end[-1] != '/')
                return (int)number;
        }
        if (strcmp(path, "/dev/stdout") == 0 || strcmp(path, "/dev/stderr") == 0)
            return strcmp(path, "/dev/stdout") == 0 ? STDOUT_FILENO : STDERR_FILENO;
        const ssize_t length = readlink(path, names[links % 2], PATH_MAX - 1);
        if (length < 0)
            return -1;
        names[links % 2][length] = '\0';
        path = names[links % 2];
    }
    return -1;
}

bool sl_output_is_direct(const char *path) {
    struct stat status;
    return sl_path_is_stream(path) || descriptor_named(path) >= 0 ||
           (stat(path, &status) == 0 && !S_ISREG(status.st_mode));
}

static void release_output(void *object) {
    sl_output *output = object;
    if (output->stream && output->stream != stdout)
        fclose(output->stream);
    if (output->temporary)
        release_file((void *)output->temporary);
}

/* If the group cannot be kept, what it was allowed does not pass to another. */
static void set_mode(int descriptor, const char *replaced) {
    struct stat status;
    const mode_t mask = umask(0);
    umask(mask);
    if (stat(replaced, &status) != 0)
        fchmod(descriptor, 0666 & ~mask);
    else if (fchown(descriptor, status.st_uid, status.st_gid) == 0 ||
             fchown(descriptor, (uid_t)-1, status.st_gid) == 0)
        fchmod(descriptor, status.st_mode & 0777);
    else
        fchmod(descriptor, status.st_mode & 0707);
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
    const int descriptor =
        temporary && sl_pool_defer(pool, release_output, output) ? mkstemp(temporary) : -1;
    if (descriptor < 0)
        return NULL;
    sl_cleanup_remember(output->temporary = temporary);
    fcntl(descriptor, F_SETFD, FD_CLOEXEC);
    set_mode(descriptor, output->path);
    return fdopen(descriptor, "w");
}

/* A descriptor is written where it stands, so that a log that is appended to stays whole. */
static FILE *open_direct(sl_pool *pool, sl_output *output, const char *path) {
    const int descriptor = sl_path_is_stream(path) ? STDOUT_FILENO : descriptor_named(path);
    if (descriptor == STDOUT_FILENO)
        return stdout;
    if (!sl_pool_defer(pool, release_output, output))
        return NULL;
    return descriptor >= 0 ? fdopen(fcntl(descriptor, F_DUPFD_CLOEXEC, 3), "w") : fopen(path, "we");
}

sl_output *sl_output_open(sl_pool *pool, const char *path, sl_error *error) {
    sl_output *output = sl_new(pool, sl_output, 1);
    if (!sl_pool_ok(pool, error))
        return NULL;
    output->label = sl_path_is_stream(path) ? "standard output" : path;
    errno = ENOENT;
    if (sl_output_is_direct(path))
        output->stream = open_direct(pool, output, path);
    else if (*path)
        output->stream = open_temporary(pool, output, path);
    return output->stream || sl_output_fail(output, error) ? output : NULL;
}

bool sl_output_fail(const sl_output *output, sl_error *error) {
    error->unheard = errno == EPIPE;
    return sl_fail(error, "%s: cannot write: %s", output->label, strerror(errno ? errno : EIO));
}

/* macOS and some file systems cannot, and there zeros are written. */
bool sl_output_reserve(const sl_output *output, size_t bytes) {
    static const char zeros[1 << 16];
    const int descriptor = fileno(output->stream);
#ifdef __linux__ /* where it cannot, glibc's posix_fallocate would write a byte to every block */
    if (fallocate(descriptor, 0, 0, (off_t)bytes) == 0)
        return true;
    if (errno != EINVAL && errno != EOPNOTSUPP && errno != ENOSYS)
        return false;
#endif
    for (off_t at = lseek(descriptor, 0, SEEK_END); at >= 0 && (size_t)at < bytes;
         at += (off_t)sizeof zeros)
        if (pwrite(descriptor, zeros, sizeof zeros, at) != (ssize_t)sizeof zeros)
            return false;
    return true;
}

/* Some file systems cannot sync a folder, and one that may be written need not be readable. */
bool sl_sync_parent(const char *path) {
    char parent[PATH_MAX];
    snprintf(parent, sizeof parent, "%.*s.", (int)(sl_path_name(path) - path), path);
    const int folder = open(parent, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder < 0)
        return errno == EACCES;
    const int cause = fsync(folder) == 0 ? 0 : errno;
    close(folder);
    errno = cause;
    return cause == 0 || cause == EINVAL || cause == ENOTSUP;
}

bool sl_output_commit(sl_output *output, sl_error *error) {
    if (fflush(output->stream) != 0 || ferror(output->stream))
        return sl_output_fail(output, error);
    if (!output->temporary)
        return true;
    if ((fsync(fileno(output->stream)) != 0 && errno != EINVAL) ||
        rename(output->temporary, output->path) != 0)
        return sl_output_fail(output, error);
    sl_cleanup_forget(output->temporary);
    output->temporary = NULL;
    return sl_sync_parent(output->path) || sl_output_fail(output, error);
}
