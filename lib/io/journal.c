#include "io/journal.h"

#include "base/text.h"
#include "io/store.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

static bool is_folder(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

sl_journal sl_journal_of(sl_pool *pool, const char *path, sl_error *error) {
    const bool named =
        (sl_text_ends(path, ".part") || sl_text_ends(path, ".part/")) && is_folder(path);
    const char *folder = named ? path : sl_pool_format(pool, "%s.part", path);
    return (sl_journal){pool, error, folder ? folder : "", 0};
}

typedef struct {
    char text[PATH_MAX + 32];
} file_path;

static file_path path_of(const sl_journal *journal, int part) {
    static const char *const names[] = {"base", "history", "checkpoint"};
    file_path path;
    if (part < 0)
        snprintf(path.text, sizeof path.text, "%s/%s.h5", journal->folder, names[-1 - part]);
    else
        snprintf(path.text, sizeof path.text, "%s/snapshot-%06d.h5", journal->folder, part);
    return path;
}

/* A lock on a folder stays on its node under NFS and GPFS, and a record lock on a file does not.
 * The first is still taken, since runs of format version 2 know no other. */
#define LOCK_FILE ".lock"
#ifndef F_OFD_SETLK
#define F_OFD_SETLK F_SETLK
#endif

typedef struct {
    const char *folder;
    int descriptor, lock_file;
    bool locked;
} claim;

static void release(void *object) {
    const claim *c = object;
    if (c->locked)
        unlinkat(c->descriptor, LOCK_FILE, 0);
    if (c->lock_file >= 0)
        close(c->lock_file);
    if (c->locked)
        rmdir(c->folder); /* only if the run left nothing in it */
    close(c->descriptor);
}

/* False if another run has it, or has just let go of it. */
static bool lock(claim *c, const sl_error *error) {
    struct stat own, named;
    if (flock(c->descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        return false;
    c->lock_file = openat(c->descriptor, LOCK_FILE, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (c->lock_file < 0)
        return true; /* nor can the run write there, and it will say why */
    if (fcntl(c->lock_file, F_OFD_SETLK, &(struct flock){.l_type = F_WRLCK}) == 0)
        return fstat(c->lock_file, &own) == 0 &&
               fstatat(c->descriptor, LOCK_FILE, &named, 0) == 0 && own.st_ino == named.st_ino;
    if (errno == EAGAIN || errno == EACCES)
        return false;
    sl_notice(error, "%s: warning: cannot lock it: %s; see that no other run writes there",
              c->folder, strerror(errno));
    return true;
}

/* Who may not read the result that it will replace may not read it either. */
static mode_t folder_mode(const sl_journal *journal) {
    char result[PATH_MAX];
    struct stat status;
    snprintf(result, sizeof result, "%.*s", (int)(strlen(journal->folder) - strlen(".part")),
             journal->folder);
    if (stat(result, &status) != 0)
        return 0777;
    return 0700 | (status.st_mode & S_IRGRP ? 070 : 0) | (status.st_mode & S_IROTH ? 07 : 0);
}

bool sl_journal_claim(const sl_journal *journal) {
    claim *c = sl_new(journal->pool, claim, 1);
    if (!sl_pool_ok(journal->pool, journal->error))
        return false;
    const bool there = mkdir(journal->folder, folder_mode(journal)) == 0
                           ? sl_sync_parent(journal->folder)
                           : errno == EEXIST;
    *c = (claim){journal->folder,
                 there ? open(journal->folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1, -1, false};
    if (c->descriptor < 0)
        return sl_fail(journal->error, "%s: cannot write: %s", journal->folder, strerror(errno));
    c->locked = lock(c, journal->error);
    if (!sl_pool_defer(journal->pool, release, c))
        return sl_out_of_memory(journal->error);
    return c->locked ||
           sl_fail(journal->error,
                   "%s: another run is writing here; wait for it, or choose another output",
                   journal->folder);
}

bool sl_journal_has(const sl_journal *journal, int part) {
    const file_path path = path_of(journal, part);
    return sl_path_exists(path.text);
}

static const char *lasting_path(const sl_journal *journal, sl_pool *pool, int part) {
    const file_path path = path_of(journal, part);
    const char *text = sl_pool_format(pool, "%s", path.text);
    return sl_pool_ok(pool, journal->error) ? text : NULL;
}

sl_document *sl_journal_open(const sl_journal *journal, sl_pool *pool, int part) {
    const char *path = lasting_path(journal, pool, part);
    return path ? sl_document_open(pool, path, journal->error) : NULL;
}

sl_document *sl_journal_create(const sl_journal *journal, sl_pool *pool, int part) {
    const char *path = lasting_path(journal, pool, part);
    sl_document *document =
        path ? sl_document_create_on_disk(
                   pool, path, part == SL_PART_HISTORY ? 0 : journal->most_bytes, journal->error)
             : NULL;
    if (document)
        sl_document_group(document, "/solution");
    return document;
}

static void remove_part(const sl_journal *journal, int part) {
    const file_path path = path_of(journal, part);
    unlink(path.text);
}

static int count_snapshots(const sl_journal *journal) {
    int count = 0;
    while (sl_journal_has(journal, count))
        count++;
    return count;
}

void sl_journal_truncate(const sl_journal *journal, int snapshots) {
    for (int part = SL_PART_CHECKPOINT; snapshots == 0 && part < SL_PART_BASE; part++)
        remove_part(journal, part);
    for (int part = count_snapshots(journal) - 1; part >= snapshots; part--)
        remove_part(journal, part);
}

/* The checkpoint goes first, so that half a journal is never resumed. Files of others stay. */
static void remove_folder(const sl_journal *journal) {
    sl_journal_truncate(journal, 0);
    remove_part(journal, SL_PART_BASE);
    DIR *folder = opendir(journal->folder);
    for (const struct dirent *entry; folder && (entry = readdir(folder));)
        if (entry->d_name[0] == '.' &&
            (strstr(entry->d_name, ".h5.") || strcmp(entry->d_name, LOCK_FILE) == 0))
            unlinkat(dirfd(folder), entry->d_name, 0); /* or a write that was cut off */
    if (folder)
        closedir(folder);
    rmdir(journal->folder);
}

static sl_journal older(const sl_journal *journal) {
    const char *folder = sl_pool_format(journal->pool, "%s.old", journal->folder);
    return (sl_journal){journal->pool, journal->error, folder ? folder : "", 0};
}

void sl_journal_remove(const sl_journal *journal) {
    const sl_journal old = older(journal);
    remove_folder(journal);
    if (*old.folder)
        remove_folder(&old);
}

bool sl_journal_set_aside(const sl_journal *journal) {
    const sl_journal old = older(journal);
    if (!sl_pool_ok(journal->pool, journal->error))
        return false;
    remove_folder(&old);
    if (rename(journal->folder, old.folder) != 0)
        return sl_fail(journal->error, "%s: cannot move the unfinished run aside: %s",
                       journal->folder, strerror(errno));
    sl_notice(journal->error,
              "starting afresh, since --resume was not given; the unfinished run stays in %s until "
              "this one ends",
              old.folder);
    return sl_journal_claim(journal);
}

size_t sl_journal_size(const sl_journal *journal) {
    size_t size = 65536; /* for the index of the snapshots */
    for (int part = SL_PART_CHECKPOINT, snapshots = count_snapshots(journal); part < snapshots;
         part++) {
        const file_path path = path_of(journal, part);
        struct stat status;
        if (stat(path.text, &status) == 0)
            size += (size_t)status.st_size;
    }
    return size;
}

/* Between a part's file and the whole document, in either direction. */
static bool copy_part(const sl_journal *journal, int part, sl_document *whole, bool joining) {
    const sl_path snapshot = sl_snapshot_path(part, NULL);
    const char *path = part == SL_PART_HISTORY      ? SL_HISTORY_PATH
                       : part == SL_PART_CHECKPOINT ? SL_CHECKPOINT_PATH
                                                    : snapshot.text;
    sl_pool scratch = {0};
    sl_document *file = joining ? sl_journal_open(journal, &scratch, part)
                                : sl_journal_create(journal, &scratch, part);
    if (file && part == SL_PART_BASE) {
        sl_document_inherit(file, whole, NULL);
        for (const char *const *group =
                 (const char *[]){"/mesh", "/ops", "/case", "/solution", NULL};
             *group; group++)
            sl_document_copy(file, *group, whole, *group);
    } else if (file) {
        sl_document_copy(joining ? file : whole, path, joining ? whole : file, path);
    }
    const bool ok = file && !whole->failed && (joining || sl_document_commit(file));
    sl_pool_destroy(&scratch);
    return ok;
}

/* A run that is only read is of the version that began it. */
static void keep_version(const sl_journal *journal, sl_document *whole) {
    sl_pool scratch = {0};
    sl_document *base = sl_journal_open(journal, &scratch, SL_PART_BASE);
    if (base)
        sl_write_number(whole, "/", "format_version", SL_INTEGER,
                        sl_read_number(base, "/", "format_version"));
    sl_pool_destroy(&scratch);
}

bool sl_journal_join(const sl_journal *journal, sl_document *whole, bool finished) {
    const int snapshots = count_snapshots(journal);
    for (int part = SL_PART_BASE; part < snapshots; part++)
        if (!copy_part(journal, part, whole, true))
            return false;
    if (!copy_part(journal, SL_PART_HISTORY, whole, true) ||
        (finished && !copy_part(journal, SL_PART_CHECKPOINT, whole, true)))
        return false;
    sl_store_summary(whole, snapshots, finished);
    if (!finished)
        keep_version(journal, whole);
    return !whole->failed;
}

bool sl_journal_split(const sl_journal *journal, sl_document *whole, int snapshots) {
    for (int part = 0; part < snapshots; part++)
        if (!copy_part(journal, part, whole, false))
            return false;
    return copy_part(journal, SL_PART_HISTORY, whole, false) &&
           copy_part(journal, SL_PART_CHECKPOINT, whole, false);
}
